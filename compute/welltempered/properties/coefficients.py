"""The coefficients a_n of a form's L-function, which in rank 2 over Z are those of its q-expansion."""

from welltempered.arithmetic.labels import Prime
from welltempered.newforms.tasks import operators_up_to
from welltempered.properties.stored import system_with_bad_primes
from welltempered.results import FormResult
from welltempered.systems.hecke_fields import Number
from welltempered.systems.systems import HeckeSystem, hecke_scale


def dirichlet_coefficients(system: HeckeSystem, count: int) -> list[Number]:
    """a_1 to a_count, from a system of the `operators_up_to` that. Over a number field, a_n sums the ideals of norm n.

    The series is divided by one Euler factor after another.
    """
    field, factors = system.hecke_field, dict[Prime, list[tuple[int, Number]]]()
    for operator in operators_up_to(system.family, count):
        term = operator.norm**operator.k, system[operator] * hecke_scale(operator.norm, operator.k)
        factors.setdefault(Prime(operator.prime), []).append(term)
    a = {1: field.one}  # a coefficient that is absent is 0
    for prime, terms in factors.items():
        for n in range(prime.norm, count + 1, prime.norm):
            for step, c in terms:
                if n % step == 0 and n // step in a:
                    product = c if n == step else field.product(c, a[n // step])
                    a[n] = a[n] - product if n in a else -product
    return [field.reduced(a.get(n, field.one * 0)) for n in range(1, count + 1)]


def coefficient_texts(system: HeckeSystem, count: int) -> tuple[str, ...]:
    """The `dirichlet_coefficients` as results write them."""
    return tuple(map(system.hecke_field.text, dirichlet_coefficients(system, count)))


def stored_coefficients(form: FormResult, most: int) -> tuple[str, ...]:
    """As many of a_1 to a_most as the form's own values give, with no solving."""
    system = system_with_bad_primes(form, most)
    unknown = (operator.norm**operator.k for operator in operators_up_to(form.family, most) if operator not in system)
    return coefficient_texts(system, min(unknown, default=most + 1) - 1)
