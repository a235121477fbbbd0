"""The functional equation that the cusp forms of a family share, and how many terms it takes to use it."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from welltempered.arithmetic.characters import DirichletCharacter
from welltempered.arithmetic.labels import Prime
from welltempered.arithmetic.pari import Gen, pari
from welltempered.family import Family
from welltempered.newforms.scope import ground_of
from welltempered.newforms.weights import hodge_tate, motivic_weight
from welltempered.results import LFunctionShape

HEIGHT = 10  # values and zeros are found up to this height on the critical line
ORDERS = 4  # the derivatives that are looked at for a central zero
USUAL_BITS = 34  # for 8 digits
LEAST_SHARE = 6  # with less than one in so many of the terms for 8 digits, no values are tried
NO_TWIST = DirichletCharacter(1)
RANK_4_SHARES = {HEIGHT: 2, 5: 6, 1: 24}  # in rank 4, each height takes one in so many of those terms

_COST = "(V, N, h, r, b) -> localbitprec(b); lfuncost(lfuncreate([[1], 1, V, 1, N, 0]), [1/2, 0, h], r)[1]"


@lru_cache
def closure(code: str) -> Gen:
    """The function that some lines of GP define."""
    return pari()(" ".join(code.split()))


@dataclass(frozen=True)
class FunctionalEquation:
    """Lambda(s) is conductor^(s/2) L(s) times Gamma_R(s + a) for each shift a, and s goes to weight + 1 - s.

    >>> FunctionalEquation.of(Family(3, "53", "53.1"))
    FunctionalEquation(conductor=53, gamma_shifts=(0, 0, 1), weight=2)
    """

    conductor: int
    gamma_shifts: tuple[int, ...]
    weight: int

    @classmethod
    def of(cls, family: Family, twist: DirichletCharacter = NO_TWIST) -> "FunctionalEquation":
        """The equation over Q of the family's cusp forms, twisted by a primitive character prime to their conductor."""
        shifts = gamma_shifts(family, twist.is_odd)
        conductor = family.level_norm * abs(ground_of(family).discriminant) ** family.rank
        return cls(conductor * twist.modulus ** len(shifts), shifts, motivic_weight(family))

    @property
    def degree(self) -> int:
        """The degree of the L-function over Q."""
        return len(self.gamma_shifts)

    @property
    def analytic_shifts(self) -> list[Gen]:
        """The shifts in the analytic normalisation, in which s goes to 1 - s."""
        return [shift + pari()(self.weight) / 2 for shift in self.gamma_shifts]

    def terms_needed(self, bits: int = USUAL_BITS) -> int:
        """PARI's bound on the norms of the primes that this precision takes. Fewer often do."""
        return int(closure(_COST)(self.analytic_shifts, self.conductor, HEIGHT + 1, ORDERS, bits))


def _real_shifts(family: Family, weights: tuple[int, ...], w: int, is_odd_twist: bool) -> list[int]:
    """At a real place with these Hodge-Tate weights: a Gamma_C for each pair, and a Gamma_R for a middle one."""
    lower = [h for h in weights if 2 * h < w]
    shifts = [shift for h in lower for shift in (-h, 1 - h)]
    if family.rank % 2:
        # The signs of the factors multiply to that of the nebentype.
        is_product_odd = sum(w - 2 * h + 1 for h in lower) % 2 == 1
        is_nebentype_odd = ground_of(family).is_odd(family) != is_odd_twist
        shifts.append(-w // 2 + (0 if is_product_odd == is_nebentype_odd else 1))
    return shifts


def gamma_shifts(family: Family, is_odd_twist: bool = False) -> tuple[int, ...]:
    """The a of the factors Gamma_R(s + a), from the Hodge-Tate weights.

    >>> gamma_shifts(Family(2, "1", "1.1", highest_weight=(10, 0)))
    (0, 1)
    """
    (real, complex_pairs), w, shifts = ground_of(family).signature, motivic_weight(family), []
    for weight in family.weights * (real // len(family.weights)):
        shifts += _real_shifts(family, hodge_tate(replace(family, highest_weight=weight)), w, is_odd_twist)
    at_a_complex_place = [shift - min(h, w - h) for h in hodge_tate(family) for shift in (0, 1)]
    return tuple(sorted(shifts + at_a_complex_place * complex_pairs))


def terms_needed(family: Family) -> int:
    """The bound on the norms of the primes that give 8 digits of the family's L-functions."""
    return FunctionalEquation.of(family).terms_needed()


def primes_needed(family: Family) -> tuple[Prime, ...]:
    """The primes, good and bad, that give 8 digits of the family's L-functions."""
    return ground_of(family).primes_up_to(terms_needed(family))


def shape(family: Family, known: Container[str], partial: Mapping[str, int] | None = None) -> LFunctionShape:
    """The family's equation, with the number of terms that the `known` primes give. It has no digits yet.

    `partial` has those among them whose Euler factor is known only below some power of X.
    """
    equation = FunctionalEquation.of(family)
    first_unknown = next(prime for prime in ground_of(family).primes() if prime not in known)
    known_shape = LFunctionShape(
        conductor=equation.conductor,
        gamma_shifts=equation.gamma_shifts,
        weight=equation.weight,
        terms=min([first_unknown.norm, *(Prime(l).norm ** power for l, power in (partial or {}).items())]) - 1,
        digits=0,
        terms_needed=equation.terms_needed(),
    )
    return with_height(known_shape, family)


def with_height(known: LFunctionShape, family: Family) -> LFunctionShape:
    """The shape with the height that its terms serve. In rank 4 each unit of height costs more than a digit."""
    if not family.is_over_z or family.rank != 4:
        return known
    heights = (height for height, share in RANK_4_SHARES.items() if share * known.terms >= known.terms_needed)
    return replace(known, height=next(heights, min(RANK_4_SHARES)))


def is_worth_trying(known: LFunctionShape) -> bool:
    """Whether so many terms are known that they might justify some digits."""
    return (LEAST_SHARE if known.height == HEIGHT else RANK_4_SHARES[known.height]) * known.terms >= known.terms_needed
