"""What the Frobenius classes of a system modulo p show of the image of its Galois representation.

A Hecke polynomial gives the eigenvalues of one element of the image, in GL_n over the Hecke field F_q. Each statement
here is exact, and rests on some elements that a smaller kind of group does not have. More primes can only show more.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import islice
from math import lcm, prod

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.numbers import prime_factors
from welltempered.arithmetic.pari import Gen, pari
from welltempered.galois.search.names import is_unnamed
from welltempered.results import EigenspaceResult, Match
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.places import finite_factors

MOST_CLASSES = 25  # further primes are not looked at
MOST_BITS = 128  # of q^n. The order of an element needs q^n - 1 factored.
# By rank, the largest order in a finite primitive subgroup of PGL_n that is not of Lie type in the characteristic:
# A_4, S_4 and A_5 for n = 2, and Hesse's groups, PSL_2(7), A_6, A_6.2 and A_7 for n = 3.
_EXCEPTIONAL_ORDER = {2: 5, 3: 8}

_factored = lru_cache(maxsize=256)(prime_factors)


@dataclass(frozen=True)
class FrobeniusClass:
    """The semisimple part of Frobenius at a prime. Frobenius itself may have these orders times a power of p."""

    prime: str
    degrees: tuple[int, ...]  # of the irreducible factors of its polynomial over F_q, increasing and with repeats
    order: int
    projective_order: int  # the least exponent that makes it a scalar


@dataclass(frozen=True)
class Image:
    """What some Frobenius classes show of a subgroup of GL_n(F_q). A False means only that they do not show it."""

    rank: int
    field_size: int
    classes: tuple[FrobeniusClass, ...]
    order_divisor: int  # it divides the order of the image
    projective_order_divisor: int
    irreducible: bool
    absolutely_irreducible: bool
    not_self_dual: bool  # even up to a twist, so that the image keeps no bilinear form up to scalars
    contains_special_linear: bool  # decided in ranks 2 and 3, where q is prime


class _Element:
    """An element of GL_n(F_q), of which only the characteristic polynomial is known."""

    def __init__(self, hecke_polynomial: Gen, q: int) -> None:
        self._polynomial, self._q = hecke_polynomial.polrecip(), q
        self.rank = int(self._polynomial.poldegree())
        factors, exponents = self._polynomial.factor()
        self._radical = prod(factors)
        self.factors = [(int(f.poldegree()), int(e)) for f, e in zip(factors, exponents, strict=True)]
        self.degrees = tuple(sorted(degree for degree, count in self.factors for _ in range(count)))
        # The elementary symmetric functions of the eigenvalues, from the 0th on.
        self._symmetric = [(-1) ** k * c for k, c in enumerate(hecke_polynomial.Vecrev())]

    def order(self, is_projective: bool) -> int:
        """The least exponent that takes its semisimple part to 1, or to any scalar."""
        element = pari().Mod(pari()("x") * self._symmetric[0], self._radical)
        orders = {self._q**degree - 1 for degree in self.degrees}
        exponent = lcm(*orders)
        for prime in {prime for order in orders for prime in _factored(order)}:
            while exponent % prime == 0:
                power = (element ** (exponent // prime)).lift()
                if power.poldegree("x") > 0 or not (is_projective or power == 1):
                    break
                exponent //= prime
        return exponent

    @property
    def subspace_dimensions(self) -> set[int]:
        """The dimensions that a subspace over F_q can have, if the element keeps it."""
        return reduce(lambda sums, degree: sums | {total + degree for total in sums}, self.degrees, {0})

    def is_norm(self, degree: int) -> bool:
        """Whether it can be linear over the extension of F_q of this prime degree."""
        return all(size * count % degree == 0 for size, count in self.factors)

    @property
    def is_similitude(self) -> bool:
        """Whether some c takes each eigenvalue a to an eigenvalue c/a, as where a bilinear form is kept up to c."""
        e, c = self._symmetric, pari()("x")
        equations = (e[-1 - k] * c**k - e[-1] * e[k] for k in range(self.rank + 1))
        return bool(reduce(pari().gcd, (each for each in equations if each != 0)).poldegree("x") > 0)

    @property
    def tells_tori_apart(self) -> bool:
        """Whether it has a trace other than 0 and more than one eigenvalue.

        An element that permutes the lines of a torus in one cycle has the trace 0, and a scalar lies in every torus.
        """
        return bool(self._symmetric[1] != 0) and self.factors != [(1, self.rank)]


def _contains_special_linear(elements: Sequence[_Element], projective_orders: Sequence[int]) -> bool:
    """Whether elements of GL_2(F_p) or GL_3(F_p) lie in no maximal subgroup without SL_n, by Dickson and Mitchell."""
    rank = elements[0].rank
    # An irreducible one rules out the Borel, parabolic and monomial groups, and another the normaliser of F_(p^n)^*.
    kinds = {each.degrees == (rank,) for each in elements if each.tells_tori_apart}
    if rank not in _EXCEPTIONAL_ORDER or len(kinds) < 2 or max(projective_orders) <= _EXCEPTIONAL_ORDER[rank]:
        return False
    return rank == 2 or not all(each.is_similitude for each in elements)


def image_of(field: HeckeField, hecke_polynomials: Mapping[str, str]) -> Image | None:
    """What the Hecke polynomials of a system modulo p show, given as texts by prime.

    It is None in characteristic 0, without a polynomial of degree 2 or more, and in a field that is too large.

    >>> image = image_of(HeckeField.from_text(1, "y", 11), {"2": "1 + 2*X + 2*X^2", "5": "1 + 10*X + 5*X^2"})
    >>> [(each.degrees, each.projective_order) for each in image.classes], image.contains_special_linear
    ([((2,), 4), ((1, 1), 5)], False)
    """
    p, degree = field.base.characteristic, field.absolute_degree
    if not p or not hecke_polynomials or 2 * degree * p.bit_length() > MOST_BITS:
        return None
    _, polynomials = finite_factors(field, dict(islice(hecke_polynomials.items(), MOST_CLASSES)))
    q, rank = p**degree, max(int(each.poldegree()) for each in polynomials.values())
    if rank < 2 or (q**rank).bit_length() > MOST_BITS:
        return None
    by_prime = {prime: _Element(each, q) for prime, each in polynomials.items() if each.poldegree() == rank}
    classes = tuple(
        FrobeniusClass(prime, each.degrees, each.order(is_projective=False), each.order(is_projective=True))
        for prime, each in by_prime.items()
    )
    elements, projective_orders = list(by_prime.values()), [each.projective_order for each in classes]
    is_irreducible = set.intersection(*(each.subspace_dimensions for each in elements)) == {0, rank}
    may_be_norm = any(all(each.is_norm(d) for each in elements) for d in prime_factors(rank))
    return Image(
        rank,
        q,
        classes,
        lcm(*(each.order for each in classes)),
        lcm(*projective_orders),
        is_irreducible,
        is_irreducible and not may_be_norm,
        not all(each.is_similitude for each in elements),
        q == p and _contains_special_linear(elements, projective_orders),
    )


def eigenspace_image(base: BaseField, eigenspace: EigenspaceResult) -> Image | None:
    """`image_of` for an eigenspace, whose space has this base field."""
    if not (p := eigenspace.torsion_prime or base.characteristic):
        return None
    field = HeckeField.from_text(base.order, eigenspace.field_polynomial, p)
    return image_of(field, {each.prime: each.polynomial for each in eigenspace.hecke_polynomials})


def is_no_sum(match: Match | None) -> bool:
    """Whether a search was made, and found no sum of smaller representations with names."""
    if match is None:
        return False
    summands = match.representations[0].summands
    return (len(summands) == 1 and summands[0].dimension > 1) or any(map(is_unnamed, summands))


def conclusions(image: Image) -> Iterator[str]:
    """What the classes show, as clauses."""
    n, q = image.rank, image.field_size
    if image.contains_special_linear:
        yield f"the image contains SL_{n}(F_{q})"
        return
    if image.absolutely_irreducible:
        yield "the representation is absolutely irreducible"
    elif image.irreducible:
        yield f"the representation is irreducible over F_{q}"
    else:
        yield "the representation may be reducible"
    if image.not_self_dual:
        yield "no twist of it is its dual"
    yield (
        f"the order of the image is a multiple of {image.order_divisor}, "
        f"and that of its projective image a multiple of {image.projective_order_divisor}"
    )
