"""The errors that welltempered raises on purpose. Each message is one line that names the cause."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

# What PARI, the loader and Python's threads say when memory or address space runs out.
_NO_MEMORY = ("stack overflows", "not enough memory", "failed to map segment", "can't start new thread")


class RequestError(ValueError):
    """The request is wrong: the message says what is accepted."""


class TooLargeError(RequestError):
    """The request is past a stated limit."""


class ComputationError(ArithmeticError):
    """An internal check failed, so no value is returned."""


def lacks_memory(error: BaseException) -> bool:
    """Whether this error, from Python, the system or a library, means that memory ran out."""
    if isinstance(error, RuntimeError | ImportError):
        return any(words in str(error) for words in _NO_MEMORY)
    return isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM)


@contextmanager
def reporting_memory() -> Iterator[None]:
    """Any lack of memory becomes a MemoryError."""
    try:
        yield
    except (RuntimeError, ImportError, OSError) as error:
        if lacks_memory(error):
            raise MemoryError(str(error).strip().partition("\n")[0]) from error
        raise
