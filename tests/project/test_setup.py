import importlib.metadata
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import welltempered

ROOT = Path(__file__).parents[2]


def test_each_release_has_its_number_and_its_heading():
    """The program knows its version from its source, as an editable install keeps the metadata of its first day."""
    headings = re.findall(r"^## (.+)", (ROOT / "CHANGELOG.md").read_text(), re.M)
    packaged = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert welltempered.__version__ == packaged == headings[0]
    assert headings[-3:] == ["0.3.0", "0.2.0", "0.1.0"]


def test_every_dependency_is_pinned_within_its_bounds():
    lines = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if not line.startswith("#")]
    pins = {canonicalize_name(name): version for name, version in (line.split("==") for line in lines)}
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    project = settings["project"]
    for requirement in map(Requirement, settings["build-system"]["requires"]):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier
    waiting, seen = project["dependencies"] + project["optional-dependencies"]["test"], set()
    while waiting:
        requirement = Requirement(waiting.pop())
        name = canonicalize_name(requirement.name)
        # pip and setuptools come with the environment.
        if name in ("pip", "setuptools") or (requirement.marker and not requirement.marker.evaluate({"extra": ""})):
            continue
        assert name in pins, f"{name} is missing from constraints.txt"
        assert requirement.specifier.contains(pins[name], prereleases=True)
        if name not in seen:
            seen.add(name)
            waiting += importlib.metadata.requires(name) or []


def test_setup_names_the_command_that_installs_a_missing_compiler(tmp_path):
    project, tools = tmp_path / "a project", tmp_path / "tools"
    for name in ("scripts/setup", "pyproject.toml", "constraints.txt", "compute/native/CMakeLists.txt"):
        (project / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, project / name)
    # A user who is not root, on a system with apt-get.
    tools.mkdir()
    for name, body in {"id": "echo 1000", "uname": "echo Linux", "apt-get": "exit 1"}.items():
        (tools / name).write_text(f"#!/bin/sh\n{body}\n")
        (tools / name).chmod(0o755)
    environment = {"PATH": f"{tools}:{os.environ['PATH']}", "CXX": "no-compiler", "PYTHON": sys.executable}
    done = subprocess.run([project / "scripts/setup"], env=environment, capture_output=True, text=True)
    assert done.returncode == 1 and not (project / ".venv").exists()
    (line,) = done.stderr.splitlines()
    assert "a C++17 compiler" in line and "apt-get install -y g++ libgmp-dev" in line
