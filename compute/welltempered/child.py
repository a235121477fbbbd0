"""A child process with a pipe to it. Unlike a thread it can be ended inside any kernel, and gives all its memory back.

What a child is asked, and when it is ended, is its caller's policy.
"""

import fcntl
import importlib
import os
import signal
import stat
import sys
import threading
import time
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, NoReturn

from welltempered.errors import ComputationError

# The environment in which a spawned child keeps to one core.
ONE_THREAD = dict.fromkeys(("WELLTEMPERED_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_PR_SET_PDEATHSIG = 1
_STDIN, _STDOUT, _STDERR = range(3)
_DYING_SECONDS = 1  # from the end of a child's pipe to its own
_ORPHAN_SECONDS = 0.2  # between two looks for the parent, where the system gives no notice of its death


class ChildDiedError(ComputationError):
    """A child has ended while it was expected to answer."""


class Child:
    """A running child, made by `fork` or `spawn`. Messages to and from it are pickled.

    It ignores Ctrl-C, which its parent answers. It ends with its parent: on Linux, with the thread that made it.
    """

    def __init__(self, pid: int, connection: Connection, leads_group: bool) -> None:
        self.pid, self.connection = pid, connection
        self.status: int | None = None  # once it has ended: its exit status, or minus the signal that ended it
        self._parent, self._leads_group = os.getpid(), leads_group

    @classmethod
    def fork(cls, serve: Callable[[Connection], object]) -> "Child":
        """A copy of this process that runs `serve(pipe)`. It has our memory, but none of our pipes, sockets or locks.

        >>> child = Child.fork(lambda pipe: pipe.send(2 * pipe.recv()))
        >>> child.send(21), child.receive(), child.end()
        (None, 42, None)
        """
        (ours, theirs), parent = Pipe(), os.getpid()
        _flush_output()
        with theirs:
            if not (pid := os.fork()):
                _live(serve, theirs, parent)
        return cls(pid, ours, leads_group=False)

    @classmethod
    def spawn(
        cls, serve: Callable[..., object], *arguments: str, environment: Mapping[str, str] | None = None
    ) -> "Child":
        """A new interpreter that imports `serve` and runs `serve(pipe, *arguments)`, with these further variables.

        This is for a parent with threads or open databases, which a fork must not copy. The child leads a process
        group, so that a terminal's signals do not reach it, and its own children are ended with it.
        """
        ours, theirs = Pipe()
        with theirs:
            # A descriptor survives the start of a program only as a copy under another number.
            number = _STDERR + (2 if theirs.fileno() == _STDERR + 1 else 1)
            actions: list[Any] = [(os.POSIX_SPAWN_DUP2, theirs.fileno(), number)]
            actions += [(os.POSIX_SPAWN_OPEN, each, os.devnull, os.O_RDWR, 0) for each in (_STDIN, _STDOUT)]
            words = [serve.__module__, serve.__name__, str(number), str(os.getpid()), *arguments]
            pid = os.posix_spawn(
                sys.executable,
                [sys.executable, "-P", "-m", __name__, *words],
                {**os.environ, **(environment or {})},
                file_actions=actions,
                setpgroup=0,
            )
        return cls(pid, ours, leads_group=True)

    @property
    def is_alive(self) -> bool:
        """Whether it still runs. To a fork of its parent it does not."""
        return os.getpid() == self._parent and not self._has_ended(os.WNOHANG)

    def _has_ended(self, options: int) -> bool:
        if self.status is None:
            try:
                pid, status = os.waitpid(self.pid, options)
            except ChildProcessError:  # the program ignores SIGCHLD, so the status is lost
                pid, status = self.pid, 0
            if pid:
                self.status = os.waitstatus_to_exitcode(status)
        return self.status is not None

    def send(self, message: object) -> None:
        """Sends a message. If the child has died, the next `receive` says so."""
        with suppress(OSError):
            self.connection.send(message)

    def receive(self) -> Any:
        """Waits for the child's next message. Raises `ChildDiedError` if there will be none."""
        try:
            return self.connection.recv()
        except (EOFError, OSError):
            deadline = time.monotonic() + _DYING_SECONDS
            while self.is_alive and time.monotonic() < deadline:
                time.sleep(0.001)
            self.end()
            raise ChildDiedError(
                f"a process of the computation has died, perhaps for lack of memory: it {self.fate}"
            ) from None

    @property
    def fate(self) -> str:
        """How it ended, in words such as "exited with 1"."""
        if self.status is not None and self.status < 0:
            return f"was ended by signal {-self.status} ({signal.strsignal(-self.status)})"
        return f"exited with {self.status}"

    def end(self) -> None:
        """Kills the child, waits for it, and closes the pipe. A second call does nothing."""
        if os.getpid() != self._parent:
            return
        if self.is_alive:
            with suppress(ProcessLookupError, PermissionError):
                (os.killpg if self._leads_group else os.kill)(self.pid, signal.SIGKILL)
            self._has_ended(0)
        self.connection.close()


def _flush_output() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, ValueError, OSError):  # it may be None or closed
            stream.flush()


def _end_with(parent: int) -> None:
    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_ORPHAN_SECONDS)
        os._exit(1)

    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    else:
        threading.Thread(target=watch, daemon=True).start()
    if os.getppid() != parent:
        os._exit(1)


def _stand_in(number: int) -> int:
    """A new descriptor to take the place of an inherited one.

    A user's function may read or log to an open file, so Linux opens that anew, at the same place and without its
    locks. Anything else becomes the null device.
    """
    if sys.platform == "linux" and stat.S_ISREG(os.fstat(number).st_mode):
        with suppress(OSError):
            mode = fcntl.fcntl(number, fcntl.F_GETFL) & (os.O_ACCMODE | os.O_APPEND)
            anew = os.open(f"/proc/self/fd/{number}", mode)
            os.lseek(anew, os.lseek(number, 0, os.SEEK_CUR), os.SEEK_SET)
            return anew
    return os.open(os.devnull, os.O_RDWR)


def _release_descriptors(kept: int) -> None:
    """Lets go of all but the output and the pipe: a held pipe never ends for its reader, nor is a held lock freed.

    The numbers stay taken, as copied objects may still write to them or close them.
    """
    for number in map(int, os.listdir("/proc/self/fd" if sys.platform == "linux" else "/dev/fd")):
        if number not in (_STDOUT, _STDERR, kept):
            with suppress(OSError):  # the listing's own descriptor has gone
                os.get_inheritable(number)
                stand_in = _stand_in(number)
                os.dup2(stand_in, number, inheritable=number == _STDIN)
                os.close(stand_in)


def _live(serve: Callable[[Connection], object], pipe: Connection, parent: int) -> NoReturn:
    """The whole life of a child. It never returns into its parent's code, nor runs that one's exit handlers."""
    status = 1
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.set_wakeup_fd(-1)
        _end_with(parent)
        _release_descriptors(pipe.fileno())
        with suppress(EOFError, ConnectionError):  # the parent has hung up
            serve(pipe)
        status = 0
    except Exception:
        traceback.print_exc()
    finally:
        _flush_output()
        os._exit(status)


def _main(module: str, function: str, number: str, parent: str, *arguments: str) -> None:
    def serve(pipe: Connection) -> None:
        getattr(importlib.import_module(module), function)(pipe, *arguments)

    os.set_inheritable(int(number), False)
    _live(serve, Connection(int(number)), int(parent))


if __name__ == "__main__":
    _main(*sys.argv[1:])
