"""The one place that starts PARI.

Ours is a private copy, so nothing that a user does with `cypari` reaches it, and nothing that we do reaches theirs.
The two cannot read each other's objects, except as text. Never import `cypari` itself, and never let `pari()` run GP
code that is not ours. PARI has one stack, so only one thread may use it at a time.
"""

import copyreg
import mmap
import threading
from functools import cache
from typing import Any

from welltempered.arithmetic import private_cypari
from welltempered.reading.machine import address_space

Gen = Any  # a PARI object: cypari ships no types

STACK = 1 << 25
# The stack doubles on demand up to this. It is address space, and costs memory only where it is used.
STACK_LIMIT = 1 << 32
_STARTING = threading.Lock()


@cache
def pari() -> Any:
    """The PARI interpreter. Our variables have the priorities x > y > z, so z is innermost in a tower of fields.

    >>> pari()("Mod(y^2, y^2 - Mod(z, z^2 + 1))").liftall()
    z
    """
    with _STARTING:
        return _started()


@cache
def _started() -> Any:
    module = private_cypari.load()
    interpreter = module.pari
    interpreter.default("debugmem", 0)
    interpreter.allocatemem(STACK, _stack_limit(), silent=True)
    interpreter("[x, y, z]")
    # By their own rules, these would be unpickled in the user's cypari.
    copyreg.pickle(module.Gen, lambda value: (_read, (str(value),)))
    copyreg.pickle(module.PariError, lambda error: (RuntimeError, (str(error),)))
    return interpreter


def _read(text: str) -> Gen:
    return pari()(text)


def _stack_limit() -> int:
    """Under `ulimit -v` PARI gets a quarter. It would warn of a size that cannot be reserved, so that is tried here."""
    size = int(min(STACK_LIMIT, address_space() / 4))
    while size > STACK:
        try:
            mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE, prot=mmap.PROT_READ).close()
            return size
        except OSError:
            size //= 2
    return STACK
