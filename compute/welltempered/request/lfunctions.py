"""What is typed for an L-function: points, heights, digits and twists. Decimals are read exactly."""

import re
from fractions import Fraction
from math import gcd

from welltempered.arithmetic.character_orbits import primitive
from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.errors import RequestError, TooLargeError
from welltempered.family import Family
from welltempered.lfunctions.equations import FunctionalEquation
from welltempered.lfunctions.results import Point
from welltempered.reading.typed import as_text, plain, shown, whole_number

MOST_DIGITS, MOST_DERIVATIVE, MOST_SIZE, MOST_MODULUS = 1000, 100, 10**4, 10**6
_MOST_LENGTH = 3 * MOST_DIGITS
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]{1,3})?"
# Such as 3/2, 5i, 5*i/2, 5/2*i, i*5 and i.
_TERM = re.compile(rf"([-+]?)(?:({_NUMBER})(?:/({_NUMBER}))?)?(?:\*?([ij])(?:\*({_NUMBER}))?(?:/({_NUMBER}))?)?")


def _parts(text: str) -> Point | None:
    """The number that is a sum of real and imaginary terms, or None where the text is something else."""
    real = imaginary = Fraction(0)
    for typed in re.split(r"(?<=[^e])(?=[-+])", text):
        term = _TERM.fullmatch(typed)
        if not term or not (term[2] or term[4]):
            return None
        top, bottom, factor, divisor = (Fraction(term[group] or 1) for group in (2, 3, 5, 6))
        if not bottom * divisor:
            return None
        value = top * factor / (bottom * divisor) * (-1 if term[1] == "-" else 1)
        real, imaginary = (real, imaginary + value) if term[4] else (real + value, imaginary)
    return Point(real, imaginary)


def parse_point(value: object, name: str = "--at") -> Point:
    """A complex number, from text or from a number of Python, numpy or sympy.

    >>> str(parse_point("3/2 + 5*I")), str(parse_point(0.5 - 1j)), str(parse_point(Fraction(1, 3)))
    ('3/2 + 5*i', '1/2 - 1*i', '1/3')
    """
    typed = plain(as_text(value, name) if isinstance(value, int) else str(value))
    text = re.sub(r" ?([-+*/]) ?| (?=[ij])", r"\1", typed.lower().removeprefix("(").removesuffix(")").strip())
    found = _parts(text) if len(text) <= _MOST_LENGTH else None
    if found is None:
        raise RequestError(f"{name} {shown(typed)} is not a complex number: give one such as 2, 0.5 or 3/2+5*i")
    if max(map(abs, found)) > MOST_SIZE:
        raise TooLargeError(f"{name} {shown(typed)} is too large: its parts may go up to {MOST_SIZE}")
    return found


def parse_height(value: object, name: str = "--zeros") -> Fraction:
    """A height on the critical line, above 0."""
    point = parse_point(value, name)
    if point.imaginary or point.real <= 0:
        raise RequestError(f"{name} {shown(value)} is not a height: give a number above 0, such as 30")
    return point.real


def bounded_number(value: object, name: str, least: int, most: int) -> int:
    """One whole number from `least` to `most`."""
    number = whole_number(value, name, least)
    if number > most:
        raise RequestError(f"{name} {shown(number)} is too large: give one from {least} to {most}")
    return number


def parse_twist(value: object, family: Family) -> DirichletCharacter:
    """The primitive character of a Conrey label. Its conductor must be prime to that of the family's L-functions."""
    if isinstance(value, float):
        raise RequestError(f"--twist {value} is a float, which cannot tell 11.1 from 11.10: give the label as text")
    text = as_text(value, "--twist")
    found = re.fullmatch(r"([1-9][0-9]{0,17})\.([1-9][0-9]{0,17})", text)
    modulus, index = map(int, found.groups()) if found else (0, 1)
    if index > max(modulus - 1, min(modulus, 1)) or gcd(modulus, index) > 1:
        raise RequestError(
            f"--twist {shown(text)} is not a Conrey label: give one such as 4.3, a modulus with a unit below it"
        )
    if modulus > MOST_MODULUS:
        raise TooLargeError(f"--twist {text} is too large: its modulus may go up to {MOST_MODULUS:,}")
    chi, conductor = primitive(DirichletCharacter(modulus, index)), FunctionalEquation.of(family).conductor
    if gcd(chi.modulus, conductor) > 1:
        raise RequestError(
            f"--twist {text} is not prime to the conductor {conductor}: take the twisted form at its own level"
        )
    return chi
