"""The cusp forms that the name of a representation refers to, with their Euler factors.

A form's values are read from a stored result where that has them, and are computed otherwise. They are the same either
way, so what is known of a representation depends on its label alone.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property, lru_cache

from welltempered.arithmetic.labels import Character, Prime
from welltempered.family import Family
from welltempered.newforms.labels import first_sibling, label_parts
from welltempered.newforms.scope import ground_of
from welltempered.newforms.spaces import Newform, newspace
from welltempered.newforms.tasks import operators_at
from welltempered.newforms.work import newspace_work, prime_work
from welltempered.results import FormResult, first_unknown_power
from welltempered.rings.table import ring_of
from welltempered.systems.hecke_fields import HeckeField
from welltempered.systems.polynomials import euler_factors, rising_text

# The largest `newspace_work` of a form that is used, and `prime_work` of its primes. They decide stored values.
MOST_FORM_WORK, MOST_PRIME_WORK = 50_000_000, 500_000

StoredForms = Callable[[str], FormResult | None]  # gives the stored form with a label, if there is one


@lru_cache(maxsize=1 << 10)
def _family_and_place(label: str) -> tuple[Family, int]:
    named, orbit, place = label_parts(label)
    family = replace(named, ring=ring_of(named.ring).name, character=Character.of(named.level).label)
    return replace(family, character=str(ground_of(family).orbit_representative(family.level, orbit) or "")), place


@lru_cache(maxsize=1 << 10)
def _computed(label: str) -> Newform:
    family, place = _family_and_place(label)
    return newspace(family).forms[place]


@lru_cache(maxsize=1 << 8)
def _cheap_primes(family: Family, primes: tuple[Prime, ...]) -> tuple[Prime, ...]:
    """Those of these primes that are little work. The first good one always is."""
    first = next(ground_of(family).good_primes(family.level))
    return tuple(l for l in dict.fromkeys(primes) if l == first or prime_work(family, l) <= MOST_PRIME_WORK)


class NamedForm:
    """The cusp form with a label. Raises RequestError if that is the label of no form."""

    def __init__(self, label: str, stored: StoredForms | None) -> None:
        self.label, self._find_stored = label, stored
        self.family, _ = _family_and_place(first_sibling(label))

    @property
    def is_within_reach(self) -> bool:
        """Whether finding it is little enough work."""
        return newspace_work(self.family) <= MOST_FORM_WORK

    @cached_property
    def _stored(self) -> FormResult | None:
        return self._find_stored(self.label) if self._find_stored else None

    @cached_property
    def hecke_field(self) -> HeckeField:
        """Its Hecke field, with the y in which its values are written."""
        if self._stored is None:
            return _computed(self.label).hecke_field
        return HeckeField.from_text(ground_of(self.family).base_field(self.family).order, self._stored.field_polynomial)

    @property
    def order(self) -> int:
        """The order of the root of unity z in its values, or 1 if they have none."""
        order = self.hecke_field.base.order
        return order if order > 2 else 1

    def is_good_at(self, prime: Prime) -> bool:
        """Whether the prime does not divide its level."""
        return prime not in ground_of(self.family).factors(self.family.level)

    def stored_values(self, primes: Iterable[Prime]) -> dict[Prime, tuple[str, ...] | str] | None:
        """At those of these primes that are little work: all its a(l,k), or at a bad prime its Euler factor.

        None unless all of that is stored.
        """
        if self._stored is None:
            return None
        listed: dict[str, list[str]] = {}
        for operator, value in self._stored.eigenvalues:
            listed.setdefault(operator.prime, []).append(value)
        known: dict[str, tuple[str, ...] | str] = {
            **{l: tuple(values) for l, values in listed.items() if len(values) == self.family.rank},
            **{l: factor for l, factor in self._stored.bad_factors if not first_unknown_power(factor)},
        }
        cheap = _cheap_primes(self.family, tuple(primes))
        return {l: known[l] for l in cheap} if all(l in known for l in cheap) else None

    def euler_factors(self, primes: Iterable[Prime]) -> dict[Prime, str]:
        """Its Euler factors as text, at those of these primes that are little work."""
        cheap, known = _cheap_primes(self.family, tuple(primes)), {}
        if self._stored:
            values = tuple(pair for pair in self._stored.eigenvalues if pair[0].prime in cheap)
            stored = replace(self._stored, eigenvalues=values)
            known = {l: factor for l, factor in euler_factors(stored).items() if not first_unknown_power(factor)}
        if missing := [l for l in cheap if l not in known]:
            system = _computed(self.label).system(operators_at(self.family, missing))
            known |= {l: rising_text(list(map(system.hecke_field.text, system.euler_factor(l)))) for l in missing}
        return {l: known[l] for l in cheap}
