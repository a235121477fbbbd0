"""A quaternion algebra over a totally real field is determined, and named, by the places where it ramifies."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from welltempered import _native
from welltempered.arithmetic.pari import pari
from welltempered.errors import RequestError, TooLargeError
from welltempered.lattices.orders import Element
from welltempered.reading.typed import shown
from welltempered.rings.number_fields.fields import NumberField, Spelling, field_named
from welltempered.rings.number_fields.hecke_characters import negative_places
from welltempered.rings.number_fields.ideals import Ideal, generated_by, ideal_written
from welltempered.rings.number_fields.names import read_field
from welltempered.rings.number_fields.polynomials import split_outside_brackets

MAX_DEGREE, MAX_NORM = 4, 10**5
_EXAMPLES = "give '(-1,-1) over Q(sqrt(5))', 'Q(sqrt(5)) disc=1' or 'Q(sqrt(5)) disc=2 split=10'"


@dataclass(frozen=True)
class Ramification:
    """What determines a quaternion algebra: its discriminant, and the real places at which it splits."""

    discriminant: Ideal
    split: tuple[bool, ...]  # at each real place, by increasing w

    @property
    def field(self) -> NumberField:
        """The centre of the algebra."""
        return self.discriminant.field

    @property
    def name(self) -> str:
        """The canonical name of the ring."""
        split = " split=" + "".join(str(int(each)) for each in self.split)
        return f"{self.field.name} disc={self.discriminant.label}" + (split if any(self.split) else "")


def of_symbol(field: NumberField, a: Element, b: Element) -> Ramification:
    """The ramification of the algebra with i^2 = a and j^2 = b."""
    primes = (prime for prime, _ in generated_by(field, [field.order.times([2 * c for c in a], b)]).factors)
    ramified = (p for p in primes if pari().nfhilbert(field.nf, field.to_pari(a), field.to_pari(b), p.gen) < 0)
    signs = zip(negative_places(field, a), negative_places(field, b), strict=True)
    return Ramification(Ideal.of(field, ((prime, 1) for prime in ramified)), tuple(not (s and t) for s, t in signs))


def _by_size(ideal: Ideal) -> Iterator[Element]:
    form, basis, seen = ideal.field.order.trace_form, np.array(ideal.basis, np.int64), set[Element]()
    for bound in (len(form) << e for e in itertools.count()):
        found = {
            tuple(s * c for c in a)
            for a in _native.short_vectors(form.ravel().tolist(), basis, bound, 2**40) or ()
            for s in (1, -1)
        }
        yield from sorted(found - seen, key=lambda a: (np.array(a, object) @ form @ a, a))
        seen = found


def symbol_of(wanted: Ramification) -> tuple[Element, Element]:
    """Small a and b, with a negative at every place."""
    field, firsts, seconds = wanted.field, list[Element](), list[Element]()
    negative = (a for a in _by_size(Ideal(field)) if all(negative_places(field, a)))
    fitting = (
        b for b in _by_size(wanted.discriminant) if not any(map(bool.__eq__, negative_places(field, b), wanted.split))
    )
    for a, b in zip(negative, fitting, strict=False):
        firsts.append(a)
        seconds.append(b)
        for pair in (*((each, b) for each in firsts), *((a, each) for each in seconds[:-1])):
            if of_symbol(field, *pair) == wanted:
                return pair
    raise AssertionError


def _parts(name: str) -> tuple[str, Sequence[str], str, str]:
    """The field's name, any symbol, and the values of disc and split."""
    if found := re.fullmatch(r"(\w+?)disc([0-9.]+)(?:split([01]+))?", name):  # as it stands in a label
        return found[1], (), found[2], found[3] or ""
    if found := re.fullmatch(r"(?i)\((.*)\) ?(?:over|/) ?(.+)", name):
        return found[2], split_outside_brackets(found[1]), "", ""
    if found := re.fullmatch(r"(?i)(.+?),? disc ?= ?(.+?)(?:,? split ?= ?([01]+))?", name):
        return found[1], (), found[2], found[3] or ""
    raise RequestError(f"{shown(name)} is not a quaternion algebra over a field: {_EXAMPLES}")


def centre_name(name: str) -> str:
    """The part of an algebra's name that names its centre."""
    return _parts(name)[0]


def ramification_named(name: str) -> Ramification:
    """The ramification of the algebra with this name, over the field in its standard generator.

    >>> [ramification_named(name).name for name in ("(-1,-1) over Q(sqrt(5))", "(-1,w)/x^2-x-1")]
    ['Q(sqrt(5)) disc=1.1', 'Q(sqrt(5)) disc=4.1 split=01']
    """
    text, symbol, discriminant, split = _parts(name)
    typed = field_named(text)
    field, variable = typed.standard, read_field(text, "the ring").variable
    spelling = Spelling(field, typed, variable)
    if field.signature[1]:
        raise RequestError(
            f"{field.name} is not totally real: quaternions are supported over Q and totally real fields"
        )
    if field.degree > MAX_DEGREE:
        raise TooLargeError(f"the centre of a quaternion algebra may have degree at most {MAX_DEGREE}")
    if symbol:
        try:
            a, b = map(spelling.parse, symbol)
        except ValueError as error:
            raise RequestError(f"{shown(name)} needs two integers of the field ({error}): {_EXAMPLES}") from None
        found = of_symbol(field, a, b)
    else:
        if len(split) not in (0, field.degree):
            raise RequestError(
                f"split={split[:20]} must have a digit for each of the {field.degree} real places, 1 where split"
            )
        places = [digit == "1" for digit in split or "0" * field.degree]
        # The places go by increasing w, in the generator that was typed.
        order = np.argsort((np.array(spelling.parse("w"), float) @ field.complex_embeddings).real).argsort()
        found = Ramification(ideal_written(field, discriminant, spelling), tuple(places[i] for i in order))
    factors = found.discriminant.factors
    if any(e > 1 for _, e in factors) or (len(factors) + found.split.count(False)) % 2:
        raise RequestError(
            f"no algebra is {found.name}: the discriminant must be squarefree, and the number of its primes and of the "
            "real places that are not split must be even"
        )
    if all(found.split) and not factors:
        raise RequestError(
            f"the algebra {shown(name)} is split, and not a division algebra: give {field.name} with rank 2"
        )
    if found.discriminant.norm > MAX_NORM:
        raise TooLargeError(f"the discriminant of {found.name} is too large: its norm may be at most {MAX_NORM}")
    return found
