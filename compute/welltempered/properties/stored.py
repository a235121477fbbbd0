"""From the exact texts of a form back to its system of eigenvalues, with no solving."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import replace

from welltempered.arithmetic.labels import Prime
from welltempered.family import Family, Operator
from welltempered.newforms.reach import LEAST_PARTIAL_RANK
from welltempered.newforms.scope import ground_of
from welltempered.newforms.weights import bound_bits
from welltempered.results import FormResult, first_unknown_power
from welltempered.systems.hecke_fields import HeckeField, Number
from welltempered.systems.systems import HeckeSystem, hecke_scale
from welltempered.systems.written import cut_factor, factor_terms


def hecke_field_of(form: FormResult) -> HeckeField:
    """The form's Hecke field, with the y in which its values are written."""
    return HeckeField.from_text(ground_of(form.family).base_field(form.family).order, form.field_polynomial)


def written_system(family: Family, field: HeckeField, texts: Mapping[Operator, str]) -> HeckeSystem:
    """The system of a cusp form that has these eigenvalues, with the bound on their size that cusp forms keep."""
    return replace(HeckeSystem.from_texts(family, field, texts), bits=bound_bits(family, texts))


def system_of(form: FormResult, primes: Container[str] | None = None) -> HeckeSystem:
    """The form's a(l,k) at all its good primes, or at those that are among `primes`."""
    texts = {operator: text for operator, text in form.eigenvalues if primes is None or operator.prime in primes}
    return written_system(form.family, hecke_field_of(form), texts)


def _bad_values(field: HeckeField, rank: int, prime: Prime, factor: str) -> Iterator[tuple[Operator, Number]]:
    """The eigenvalues of the U(l,k), from the text of the Euler factor."""
    coefficients = {k: field.number(text) * sign for k, (sign, text) in factor_terms(factor).items()}
    for k in range(1, first_unknown_power(factor) or rank):
        yield Operator(prime, k, "U"), coefficients.get(k, field.one * 0) / hecke_scale(prime.norm, k)


def system_with_bad_primes(form: FormResult, most_norm: int) -> HeckeSystem:
    """The form's T(l,k) and U(l,k) at its primes of at most this norm, and so its Euler factors there."""
    primes = {prime for prime in form.primes if Prime(prime).norm <= most_norm}
    good = system_of(form, primes)
    values = dict(good.values)
    for prime, factor in form.bad_factors:
        if prime in primes:
            values.update(_bad_values(good.hecke_field, form.family.rank, Prime(prime), factor))
    return good.with_values(values)


def only_at(form: FormResult, operators: Container[Operator], primes: Container[str] = ()) -> FormResult:
    """The form with the values of these operators alone. In rank 1 a bad factor has none, and stays at these primes."""
    rank, factors = form.family.rank, []
    for prime, factor in form.bad_factors:
        known = first_unknown_power(factor) or rank
        length = next((k for k in range(1, known) if Operator(prime, k, "U") not in operators), known)
        if length > 1 or (rank == 1 and prime in primes):
            factors.append((prime, factor if length == known else cut_factor(factor, length)))
    values = tuple((operator, value) for operator, value in form.eigenvalues if operator in operators)
    return replace(form, eigenvalues=values, bad_factors=tuple(factors))


def central_text(form: FormResult, prime: str) -> str:
    """The text of the a(l,n) that the form's character and weight give."""
    field, (integer, exponent) = hecke_field_of(form), ground_of(form.family).central_value(form.family, prime)
    return field.text(field.root_of_unity(exponent, integer))


def with_partial_primes(system: HeckeSystem, form: FormResult) -> HeckeSystem:
    """A system of the form with the a(l,k) added at the good primes where it has only some, or else the same one."""
    rank = form.family.rank
    if rank < LEAST_PARTIAL_RANK or not (partial := form.partial_primes):
        return system
    known = dict(form.eigenvalues)
    paired = (op for op in known if op.prime in partial and Operator(op.prime, rank - op.k) in known)
    texts = {operator: known[operator] for operator in paired}
    texts |= {Operator(prime, rank): central_text(form, prime) for prime in {operator.prime for operator in texts}}
    return written_system(form.family, hecke_field_of(form), {**system.texts, **texts}) if texts else system
