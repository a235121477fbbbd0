"""Results that are frozen dataclasses, to short JSON values and back, as their annotations describe them.

A field that a later version adds with a default needs no change here, and files without it stay readable.
"""

import dataclasses
from collections.abc import Callable
from functools import cache
from types import NoneType, UnionType
from typing import Any, NamedTuple, Union, get_args, get_origin, get_type_hints

Json = Any


class Codec(NamedTuple):
    """The two directions for one type."""

    write: Callable[[Any], Json]
    read: Callable[[Json], Any]


_AS_IT_IS = Codec(lambda value: value, lambda value: value)
# A real number stands for itself, since most embeddings are real.
_COMPLEX = Codec(
    lambda pair: pair[0] if repr(pair[1]) == "0.0" else list(pair),
    lambda value: tuple(value) if isinstance(value, list) else (value, 0.0),
)
_PAIRS_OF_TEXTS = Codec(dict, lambda value: tuple(value.items()))


def _of_dataclass(kind: Any) -> Codec:
    hints = get_type_hints(kind)
    parts = {field.name: (codec_of(hints[field.name]), field.default) for field in dataclasses.fields(kind)}

    def write(value: object) -> Json:
        given = ((name, getattr(value, name)) for name in parts)
        return {name: parts[name][0].write(each) for name, each in given if each != parts[name][1]}

    def read(value: Json) -> object:
        return kind(**{name: parts[name][0].read(each) for name, each in value.items()})

    return Codec(write, read)


def _optional(inner: Codec) -> Codec:
    return Codec(
        lambda value: None if value is None else inner.write(value),
        lambda value: None if value is None else inner.read(value),
    )


def _of_tuple(arguments: tuple[Any, ...]) -> Codec:
    if arguments == (float, float):
        return _COMPLEX
    if arguments == (tuple[str, str], ...):
        return _PAIRS_OF_TEXTS
    if arguments[-1] is ...:
        inner = codec_of(arguments[0])
        return Codec(lambda value: list(map(inner.write, value)), lambda value: tuple(map(inner.read, value)))
    parts = list(map(codec_of, arguments))
    return Codec(
        lambda value: [part.write(each) for part, each in zip(parts, value, strict=True)],
        lambda value: tuple(part.read(each) for part, each in zip(parts, value, strict=True)),
    )


@cache
def codec_of(kind: Any) -> Codec:
    """The codec of a dataclass, a tuple, an optional value or a plain one."""
    if dataclasses.is_dataclass(kind):
        return _of_dataclass(kind)
    if get_origin(kind) in (Union, UnionType):
        inner, *others = (each for each in get_args(kind) if each is not NoneType)
        return _AS_IT_IS if others else _optional(codec_of(inner))
    return _of_tuple(get_args(kind)) if get_origin(kind) is tuple else _AS_IT_IS
