"""The mathematics of a stored newspace, and the twists among the stored forms."""

import sqlite3
from collections.abc import Iterator

import flint

from welltempered.family import Operator
from welltempered.lfunctions.equations import FunctionalEquation
from welltempered.lfunctions.values import fitting_root_number
from welltempered.newforms.cuspidality import is_cuspidal
from welltempered.newforms.labels import form_label
from welltempered.newforms.saving import restored
from welltempered.newforms.scope import ground_of
from welltempered.newforms.spaces import Newform
from welltempered.newforms.weights import highest_weight, motivic_weight
from welltempered.properties.stored import only_at, system_of, system_with_bad_primes
from welltempered.properties.twists import is_self_dual
from welltempered.results import FormResult, NewspaceResult, first_unknown_power, known_part
from welltempered.systems.polynomials import rising_text
from welltempered.systems.systems import HeckeSystem, hecke_scale
from welltempered_db.tables.forms import FORMS, TWIST_KEYS, TWISTS, FormRow
from welltempered_db.twists import TwistSearch, key_rows

MOST_DEGREE = 24  # past this, the bound is tested at the first prime alone


def _content(form: FormResult) -> tuple[object, ...]:
    return form.label, form.field_polynomial, form.eigenvalues, form.bad_factors


def disagreements(stored: NewspaceResult, fresh: NewspaceResult, source: str) -> Iterator[str]:
    """In what a newspace differs from one that was computed again, at the primes of the second."""
    if (stored.new, stored.old, len(stored.forms)) != (fresh.new, fresh.old, len(fresh.forms)):
        yield f"{source} other dimensions"
        return
    for form, again in zip(stored.forms, fresh.forms, strict=True):
        if _content(only_at(form, again.operators, again.primes)) != _content(again):
            yield f"{source} other values for {form.label}"


def _duality_faults(form: FormResult, system: HeckeSystem) -> Iterator[str]:
    """A cusp form's a(l,n) is its central value, and its dual is its complex conjugate. Balls can only refute that."""
    family, field, ground = form.family, system.hecke_field, ground_of(form.family)
    (embedding,), n = field.embeddings(1), family.rank
    with flint.ctx.workprec(embedding.bits):
        values = {operator: embedding.of_text(text) for operator, text in system.texts.items()}
        for operator, value in values.items():
            integer, exponent = ground.central_value(family, operator.prime)
            central = integer * embedding.z**exponent
            opposite = flint.acb(1) if operator.k == n else values.get(Operator(operator.prime, n - operator.k))
            scale = operator.norm ** (operator.k * highest_weight(family)[0])
            if opposite is not None and not (value.conjugate() * central).overlaps(opposite * scale):
                yield f"the dual of {form.label} is not its complex conjugate at {operator.label}"
    if form.facts and form.facts.self_dual and not is_self_dual(system):
        yield f"{form.label} is stored as self-dual, and is not"


def _equation_faults(form: FormResult) -> Iterator[str]:
    """The stored Euler factors must satisfy the functional equation, with the stored root number."""
    shape = form.lfunction_shape
    if not shape or not form.lfunctions:
        return
    system = system_with_bad_primes(form, shape.terms)
    found = fitting_root_number(system, FunctionalEquation.of(form.family), shape.terms)
    (first,) = (each for each in form.lfunctions if each.embedding == 1)
    if found is None:
        yield f"the L-function of {form.label} breaks its functional equation"
    elif abs(found - complex(*first.root_number)) > 2 * 10.0**-shape.digits:
        yield f"the Euler factors of {form.label} give another root number"


def _form_faults(form: FormResult) -> Iterator[str]:
    """The faults that a form's own values show."""
    tolerance = 2 * 10.0 ** -(form.lfunction_shape.digits if form.lfunction_shape else 0)
    if any(abs(abs(complex(*each.root_number)) - 1) > tolerance for each in form.lfunctions):
        yield f"a root number of {form.label} is not on the unit circle"
    system = system_of(form)
    partial = form.partial_primes
    whole = [prime for prime in system.primes if prime not in partial]
    for prime in whole if form.dimension <= MOST_DEGREE else whole[:1]:
        if not is_cuspidal(system, prime, motivic_weight(form.family)):
            yield f"{form.label} breaks the bound for cusp forms at {prime}"
    yield from _duality_faults(form, system)
    yield from _equation_faults(form)


def _fits(form: FormResult, saved: Newform) -> bool:
    """Whether a form has the values that are kept with its eigenvector. After a merge those may be fewer."""
    field, known = saved.hecke_field, saved.space.values[saved.index]
    if (saved.label, field.polynomial_text) != (form.label, form.field_polynomial):
        return False
    primes = {operator.prime for operator in known}
    good = {operator: value for operator, value in form.eigenvalues if operator.prime in primes}
    rank = form.family.rank
    good = {operator: value for operator, value in good.items() if operator in known or operator.k == rank}
    for prime, factor in form.bad_factors:
        operators = [operator for operator in known if operator.prime == prime and operator.kind == "U"]
        length = first_unknown_power(factor) or rank
        if len(operators) >= length - 1:
            own = saved.system([Operator(prime, k, "U") for k in range(1, length)])
            coefficients = (field.text(own[op] * hecke_scale(op.norm, op.k)) for op in own.operators)
            if rising_text(["1", *coefficients]) != known_part(factor):
                return False
    return saved.system(list(good)).texts == good


def _eigenvector_faults(stored: NewspaceResult, eigenvectors: bytes) -> Iterator[str]:
    space = restored(stored.family, eigenvectors, with_vectors=False)
    if space is None:
        yield "its eigenvectors are damaged"
    elif (len(space.forms), space.old) != (len(stored.forms), stored.old):
        yield "its eigenvectors give other dimensions"
    else:
        for form, saved in zip(stored.forms, space.forms, strict=True):
            if not _fits(form, saved):
                yield f"the values that are kept with its eigenvectors give other values for {form.label}"


def newspace_faults(stored: NewspaceResult, eigenvectors: bytes) -> Iterator[str]:
    """What is wrong with a newspace. It need not have eigenvectors, but those that it has must fit."""
    if any(form.label != form_label(stored.family, place) for place, form in enumerate(stored.forms)):
        yield "its forms do not have its labels"
    if sum(form.dimension for form in stored.forms) != stored.new:
        yield "the dimensions of its forms do not add up to it"
    if eigenvectors:
        yield from _eigenvector_faults(stored, eigenvectors)
    for form in stored.forms:
        yield from _form_faults(form)


def _faults_of_twists(connection: sqlite3.Connection, search: TwistSearch, form: FormRow) -> Iterator[str]:
    label = form["label"]
    if list(TWIST_KEYS.select(connection, "WHERE form = ? ORDER BY block", label)) != key_rows(form):
        yield f"its rows in {TWIST_KEYS.name} do not fit its invariants"
    candidates = search.candidates(form)
    for other in (other for other in candidates if label < other):
        for row in search.unrecorded(label, other):
            yield f"the twist of {row['form']} by {row['character']} is {row['twist']}, which is not recorded"
    for row in TWISTS.select(connection, "WHERE form = ?", label):
        twist = row["twist"]
        is_awaited = FORMS.has(connection, twist) and not TWIST_KEYS.has(connection, twist, "form")
        if twist not in candidates and not is_awaited:
            yield f"{twist} is recorded as its twist, and is none"


def twist_faults(connection: sqlite3.Connection, search: TwistSearch, newspace: str) -> Iterator[str]:
    """The twists that are missing or false, of those forms of a newspace that a fill has searched."""
    for form in FORMS.children(connection, "newspace", newspace):
        if TWIST_KEYS.has(connection, form["label"], "form"):
            yield from (f"{form['label']}: {fault}" for fault in _faults_of_twists(connection, search, form))
