"""How much memory the system allows: the machine's, that of the control groups, and the limits of a process."""

import math
import os
import re
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_LIMIT_FILES = {"cgroup2": ("memory.max", "memory.high"), "cgroup": ("memory.limit_in_bytes",)}


def _unescaped(field: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), field)


def _limit_files(process: Path) -> Iterator[Path]:
    """The files that may hold the memory limit, in the process's control group and in each group above it."""
    groups = {}
    for line in os.fsdecode((process / "cgroup").read_bytes()).splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(group)
    for line in os.fsdecode((process / "mountinfo").read_bytes()).splitlines():
        mount, _, system = line.partition(" - ")
        if (kind := system.partition(" ")[0]) in groups:
            root, folder = map(_unescaped, mount.split()[3:5])
            # A container sees only a part of the tree.
            inside = groups[kind].relative_to(root) if groups[kind].is_relative_to(root) else PurePosixPath()
            yield from (Path(folder, each, name) for each in (inside, *inside.parents) for name in _LIMIT_FILES[kind])


def shared_memory(process: Path = Path("/proc/self")) -> float:
    """The bytes that this process and its children may use together."""
    total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    with suppress(OSError):
        for file in _limit_files(process):
            with suppress(OSError, ValueError):
                total = min(total, int(file.read_text()))
    return float(total)


def address_space() -> float:
    """What `ulimit -v` and `ulimit -d` leave to each process."""
    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((float(limit) for limit in limits if limit != resource.RLIM_INFINITY), default=math.inf)
