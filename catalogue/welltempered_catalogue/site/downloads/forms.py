"""A form for PARI/GP, Sage or Magma."""

from collections.abc import Iterator

from welltempered.arithmetic.base_fields import BaseField
from welltempered.arithmetic.labels import Prime
from welltempered.lfunctions.equations import shape
from welltempered.results import FormResult, LFunctionShape, Notation, known_part
from welltempered.systems.polynomials import euler_factors
from welltempered_catalogue.site import arithmetic
from welltempered_catalogue.site.downloads.dialects import Dialect, Gp
from welltempered_catalogue.site.downloads.lfunctions import gp_lfunction_lines


def notation_lines(out: Dialect, notation: Notation | None) -> Iterator[str]:
    """The lines that define `ring_polynomial` and `ideals`, over a ring that has them."""
    if notation:
        yield out.comment("The polynomial that defines w, and [label, generators] for the level and the primes.")
        yield out.assign("ring_polynomial", out.text(notation.polynomial))
        yield out.assign("ideals", [list(map(out.text, pair)) for pair in notation.generators])


def _equation_lines(out: Dialect, known: LFunctionShape) -> Iterator[str]:
    yield out.comment(
        "L(s) is the product of 1/P(norm^-s) over the Euler factors P. Lambda(s) is conductor^(s/2) L(s) times\n"
        "Gamma_R(s + a) for the gamma_shifts a, and its functional equation takes s to motivic_weight + 1 - s.\n"
        "The Euler factors give the coefficients of L(s) up to known_terms. Later ones are not known, and are not 0."
    )
    yield out.assign("conductor", str(known.conductor))
    yield out.assign("gamma_shifts", list(map(str, known.gamma_shifts)))
    yield out.assign("motivic_weight", str(known.weight))
    yield out.assign("known_terms", str(known.terms))


def form_lines(out: Dialect, form: FormResult, field: BaseField) -> Iterator[str]:
    """The lines that define a form over this field of its character: its eigenvalues, Euler factors and L-function."""
    yield out.assign("level", out.text(form.family.level))
    yield out.assign("character", out.text(form.family.character))
    yield out.assign("dimension", str(form.dimension))
    yield out.comment(
        "y is a root of field_polynomial, over the field of the character with its root of unity z.\n"
        "eigenvalues has triples [prime, k, a(l,k)], and euler_factors has [prime, norm, polynomial in X]."
    )
    yield from out.base_field(field)
    yield from out.hecke_field(form.field_polynomial)
    values = [[out.text(operator.prime), str(operator.k), out.element("L", a)] for operator, a in form.eigenvalues]
    yield out.assign("eigenvalues", values)
    texts, partial = euler_factors(form), form.partial_primes
    whole = {l: text for l, text in texts.items() if l not in partial}
    factors = [[out.text(l), str(Prime(l).norm), out.element("LX", text)] for l, text in whole.items()]
    yield out.assign("euler_factors", factors)
    if partial:
        yield out.comment("partial_factors has [prime, norm, polynomial, j] where a factor is known up to O(X^j).")
        starts = {l: out.element("LX", known_part(texts[l])) for l in texts if l in partial}
        yield out.assign("partial_factors", [[out.text(l), l, start, str(partial[l])] for l, start in starts.items()])
    elif isinstance(out, Gp):
        yield out.assign("partial_factors", [])
    if form.eigenvalues:
        known = form.lfunction_shape or arithmetic.with_pari(shape, form.family, set(form.primes), partial)
        yield from _equation_lines(out, known)
        if isinstance(out, Gp):
            yield from gp_lfunction_lines(out, form, known, field)
