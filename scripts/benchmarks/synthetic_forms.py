"""SYNTHETIC forms for the benchmarks of the site and of merges: their values are random, and mean nothing."""

import random
import sqlite3
from math import cos, isqrt, sin

from flint import fmpq

from welltempered.arithmetic.base_fields import BaseField, polynomial_text
from welltempered.arithmetic.character_orbits import letters
from welltempered.family import Family, Operator
from welltempered.results import FormFacts, FormResult, LFunction, LFunctionShape, NewspaceResult, SatoTate
from welltempered_db.files import transaction
from welltempered_db.forms import newspace_rows
from welltempered_db.writing import insert_rows

PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73, 79, 83, 89, 97)
RADICANDS = (2, 3, 5, 6, 7, 10, 11, 13, 14, 15, 17, 19)
_HARDY = tuple(round(cos(j / 9), 4) for j in range(201))
_TRACES = tuple((round(cos(j), 4), round(sin(j) / 2, 4)) for j in range(len(PRIMES)))
# A real fill computes these from the forms.
_DESCRIBING = (
    """INSERT INTO representation_eigenvalues
       SELECT f.representation, v.position, prime, prime_norm, k, is_integer, small_value, value,
           minimal_polynomial, twist_key
       FROM forms f JOIN form_eigenvalues v ON v.form = f.label WHERE prime_norm < 30""",
    """INSERT INTO euler_factors SELECT representation, position, prime, 0, '1 - (' || value || ')*X + X^2',
       '1 - (' || value || ')*X + X^2' FROM representation_eigenvalues WHERE k = 1""",
    """UPDATE galois_representations AS r
       SET (coefficient_field, coefficient_degree, root_order, field_polynomial, traces) = (
           SELECT hecke_field, dimension, 1, field_polynomial, (
               SELECT json_group_object(prime, value) FROM representation_eigenvalues
               WHERE representation = r.label AND k = 1)
           FROM forms WHERE representation = r.label)
       WHERE label IN (SELECT representation FROM forms)""",
)


def _form(dice: random.Random, label: str, family: Family) -> FormResult:
    n, d = family.rank, dice.choice(RADICANDS) * (dice.random() < 0.5)
    good = [l for l in PRIMES if family.level_norm % l]
    values, sizes = [], []
    for l in good:
        bound = isqrt(l ** (n - 1))
        a, b = dice.randint(-2 * bound, 2 * bound), dice.randint(-2, 2) * bool(d)
        own = [polynomial_text([a, b], "y"), polynomial_text([a, -b], "y")][: n - 1]
        values += [(Operator(str(l), k), value) for k, value in enumerate([*own, "1"], 1)]
        sizes.append((str(l), str(fmpq(a * a + d * b * b))))
    lfunction = LFunction((1, 0), (0, 0), (1, 0), (0.5, 0), (-6.5, 6.5), 1e-20, _HARDY)
    return FormResult(
        label,
        family,
        1 + bool(d),
        f"y^2 {'-' if n == 2 else '+'} {d}" if d else "y",
        tuple(values),
        tuple((str(l), "1 - X") for l in PRIMES if l not in good),
        facts=FormFacts(tuple(map(str, good[:20])), n == 2 or not d, None, (), (), tuple(sizes[:20])),
        sato_tate=SatoTate((1.0, 2.0, 5.0), f"SU({n})", (1, 2, 3 + n), _TRACES),
        lfunction_shape=LFunctionShape(family.level_norm, (0, 0, 1)[-n:], n - 1, 100, 8, 100),
        lfunctions=(lfunction,),
    )


def add_forms(connection: sqlite3.Connection, eigenvalues: int) -> None:
    """Stores forms of ranks 2 and 3, level by level, until they have this many eigenvalues: about 48 each."""
    dice, stored, level = random.Random(3), 0, 0
    with transaction(connection):
        while stored < eigenvalues:
            level += 1
            for rank, name in ((2, f"{level}.2.a."), (3, f"F3-{level}.a-")):
                family = Family(rank, str(level), f"{level}.1", "GL")
                count = dice.randint(1, 12) if rank == 2 else dice.randint(0, 1)
                forms = tuple(_form(dice, name + letters(number), family) for number in range(count))
                new = sum(form.dimension for form in forms)
                space = NewspaceResult(name[:-1], family, BaseField(), new, (), "likely", "synthetic", forms)
                insert_rows(connection, newspace_rows(space))
                stored += sum(len(form.eigenvalues) for form in forms)
        for statement in _DESCRIBING:
            connection.execute(statement)
