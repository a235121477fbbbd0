"""The primes that a form's facts are read from.

They depend only on its family and on the primes that are listed, and never on a time. Where enough primes are listed,
the facts follow from the stored eigenvalues. Where too few are, they come from primes that the family alone fixes. So
the order of fills and merges does not show in them.
"""

from collections.abc import Iterable
from functools import lru_cache
from itertools import islice

from welltempered.arithmetic.labels import Prime, in_order
from welltempered.family import Family
from welltempered.newforms.ambient import is_definite
from welltempered.newforms.scope import ground_of
from welltempered.newforms.weights import highest_weight
from welltempered.newforms.work import module_dimension, prime_work
from welltempered.rings.ground_field import Twist

# A change to any of these numbers changes stored facts.
MOST_PRIMES = 20
MOST_WITH_A_WEIGHT = 7  # of the fixed primes in rank 3, where a table with a weight often stops at 30
MOST_WORK = 700_000  # of the fixed primes together, in the unit of `prime_work`
RANK_2_SYMBOL = 12  # the work of a symbol in rank 2, for each coordinate of the module
EUCLIDEAN = (-3, -4, -7, -8, -11)  # the discriminants of the imaginary quadratic fields whose primes count as cheap


def _work(family: Family, prime: Prime) -> int | None:
    """The work of one prime, or None where only the first is fixed."""
    ground = ground_of(family)
    if family.rank == 2 and (ground.is_rational or (ground.degree == 2 and ground.discriminant in EUCLIDEAN)):
        coordinates = module_dimension(highest_weight(family)) ** ground.degree * ground.base_field(family).degree
        return RANK_2_SYMBOL * prime.norm * coordinates
    if (family.rank == 3 and ground.is_rational) or is_definite(family):
        return prime_work(family, prime)
    return None


def inducing_fields(family: Family) -> list[Twist]:
    """The characters of the quadratic fields that a form of rank 4 over Z, of this level, could be induced from."""
    twists = ground_of(family).twists(family.level, 2)
    return [chi for chi in twists if chi.order == 2 and family.level_norm % int(chi.conductor) ** 2 == 0]


def _fixed_in_rank_4(family: Family) -> tuple[Prime, ...]:
    """The first good primes, until one is inert in each of the `inducing_fields`."""
    primes, fields = [], inducing_fields(family)
    for prime in ground_of(family).good_primes(family.level):
        primes.append(prime)
        if not (fields := [chi for chi in fields if not chi.exponent(prime)]):
            break
    return tuple(primes)


@lru_cache
def fixed_primes(family: Family) -> tuple[Prime, ...]:
    """The first good prime, which finding the forms takes anyway, and as many of the next as are cheap."""
    if family.is_over_z and family.rank == 4:
        return _fixed_in_rank_4(family)
    most = MOST_WITH_A_WEIGHT if family.rank > 2 and family.highest_weight else MOST_PRIMES
    first, *others = islice(ground_of(family).good_primes(family.level), most)
    primes, total = [first], 0
    for prime in others:
        work = _work(family, prime)
        if work is None or (total := total + work) > MOST_WORK:
            break
        primes.append(prime)
    return tuple(primes)


def compared_primes(family: Family, listed: Iterable[str]) -> tuple[Prime, ...]:
    """The first good primes of those listed, or the `fixed_primes` where those are more."""
    bad = ground_of(family).factors(family.level)
    good = in_order(prime for prime in listed if prime not in bad)
    if len(good) >= MOST_PRIMES or len(good) >= len(fixed_primes(family)):
        return good[:MOST_PRIMES]
    return fixed_primes(family)
