"""A form for PARI/GP, Sage or Magma. The file for PARI/GP defines its L-functions."""

from collections.abc import Iterator
from typing import Any

from welltempered.arithmetic.base_fields import BaseField
from welltempered.lfunctions.equations import shape
from welltempered.results import FormResult, LFunctionShape, Notation
from welltempered.systems.polynomials import euler_factors
from welltempered.systems.typed.evidence import norm_of
from welltempered_catalogue.site import arithmetic
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_catalogue.site.downloads.dialects import Dialect
from welltempered_catalogue.site.replies import Arguments
from welltempered_catalogue.site.wording import commands
from welltempered_db import forms, reading

# The roots are sorted as the form's page sorts the embeddings. The coefficients follow the precision of the caller.
_LFUNCTION = """\
embedding(j) =
{
  my(turns = [a | a <- [1..root_order], gcd(a, root_order) == 1], d = poldegree(field_polynomial, 'y));
  my(u = exp(2*Pi*I * turns[(j - 1) \\ d + 1] / root_order), roots = polroots(subst(liftall(field_polynomial), 'z, u)));
  [u, vecsort(Vec(roots), r -> [-round(real(r) * 2^30), -imag(r)])[(j - 1) % d + 1]];
}
embedded(value, point) =
{
  substvec(liftall(value), ['z, 'y], point);
}
dirichlet_coefficients(j, n) =
{
  localbitprec(getlocalbitprec() + spare_bits);
  my(point = embedding(j), factors = vector(n, p, 1), p, f);
  for (i = 1, #euler_factors,
    f = isprimepower(euler_factors[i][2], &p);
    if (p <= n, factors[p] *= subst(embedded(euler_factors[i][3], point), X, 'x^f)));
  direuler(q = 2, n, 1 / factors[q], n);
}
lfunction_at(j) =
{
  lfuncreate([n -> dirichlet_coefficients(j, n), 1, gamma_shifts, motivic_weight + 1, conductor, 0]);
}
lfunction = lfunction_at(1);"""


def notation_lines(out: Dialect, notation: Notation | None) -> Iterator[str]:
    if notation:
        yield out.comment("The polynomial that defines w, and [label, generators] for the level and the primes.")
        yield out.assign("ring_polynomial", out.text(notation.polynomial))
        yield out.assign("ideals", [list(map(out.text, pair)) for pair in notation.generators])


def _lfunction(out: Dialect, form: FormResult, known: LFunctionShape, field: BaseField) -> Iterator[str]:
    yield out.comment(
        "L(s) is the product of 1/P(norm^-s) over the Euler factors P. Lambda(s) is conductor^(s/2) L(s) times\n"
        "Gamma_R(s + a) for the gamma_shifts a, and its functional equation takes s to motivic_weight + 1 - s."
    )
    yield out.assign("conductor", str(known.conductor))
    yield out.assign("gamma_shifts", list(map(str, known.gamma_shifts)))
    yield out.assign("motivic_weight", str(known.weight))
    if out.extension != "gp":
        return
    justified = f"They justify {known.digits} decimal places" if known.digits else "No digits have been justified"
    yield out.comment(
        f"lfunction is ready for lfun, as in lfun(lfunction, {known.weight + 1}/2) or lfunzeros(lfunction, 10).\n"
        f"It is that of the first embedding; lfunction_at(j) takes j up to {form.dimension * field.degree}.\n"
        f"Every prime up to {known.terms} is known, and any other counts with the factor 1. {justified},\n"
        f"however many PARI prints. Those up to {known.terms_needed} are enough for 8."
    )
    yield out.assign("root_order", str(field.order))
    yield out.assign("spare_bits", str(64 + 4 * max(len(value) for _, value in form.eigenvalues) // form.dimension))
    yield _LFUNCTION


def form_lines(catalogue: Catalogue, out: Dialect, row: Any, arguments: Arguments) -> Iterator[str]:
    form, field = forms.read_form(catalogue.connection, row["label"]), BaseField(0, row["character_order"])
    last = max(map(norm_of, form.primes), default=None)
    yield out.comment(
        f"That it is cuspidal is {row['status']}. To compute it again:\n  {commands.form_command(row, last)}"
    )
    family = form.family
    yield from notation_lines(
        out, reading.read_notation(catalogue.connection, family.ring, [family.level, *form.primes])
    )
    for name in ("level", "character"):
        yield out.assign(name, out.text(getattr(family, name)))
    yield out.assign("dimension", str(form.dimension))
    yield out.comment(
        "y is a root of field_polynomial, over the field of the character with its root of unity z.\n"
        "eigenvalues has triples [prime, k, a(l,k)], and euler_factors has [prime, norm, polynomial in X]."
    )
    yield from out.base_field(field)
    yield from out.hecke_field(form.field_polynomial)
    yield out.assign(
        "eigenvalues", [[out.text(op.prime), str(op.k), out.element("L", a)] for op, a in form.eigenvalues]
    )
    factors = euler_factors(form).items()
    yield out.assign("euler_factors", [[out.text(l), str(norm_of(l)), out.element("LX", text)] for l, text in factors])
    if form.eigenvalues:
        known = form.lfunction_shape or arithmetic.with_pari(shape, family, set(form.primes))
        yield from _lfunction(out, form, known, field)
