"""The L-functions of a form, as code for PARI/GP that follows its Euler factors in the file.

PARI asks for more coefficients as the precision, the height or the conductor grows, and is never told that some are
unknown. So the code refuses every request past the stored primes, except those that PARI makes for this very
L-function up to the height that was checked. There the unknown terms weigh no more than the digits that are promised.
"""

from collections.abc import Iterator

from welltempered.arithmetic.base_fields import BaseField
from welltempered.results import FormResult, LFunctionShape
from welltempered_catalogue.site.downloads.dialects import Dialect

NAMES = ("root_order", "embedding", "dirichlet_coefficients", "lfunction_at", "lfunction")
# Where the gamma shifts are further apart than this, PARI's inverse Mellin transform fails unnoticed at a low
# precision. Measured with PARI 2.15, it takes 128 bits at a spread of 14, 192 at 24 and 256 at 40.
_HARMLESS_SPREAD, _LEAST_BITS, _BITS_PER_SPREAD = 6, 128, 5

# Every function is a closure over copies of the data, so it stays right when another file is read. The embeddings are
# in the order of their numbers. An unknown coefficient is a real zero as imprecise as its bound, such as 0.E3.
_CODE = """\
embedded = ((value, point) -> substvec(liftall(value), ['z, 'y], point));
{
my(own_label = label, m = root_order, modulus = liftall(field_polynomial), V = gamma_shifts, w = motivic_weight);
my(N = conductor, factors = [[f[2], liftall(Vecrev(f[3]))] | f <- concat(euler_factors, partial_factors)]);
my(d = poldegree(modulus, 'y), cut = [f[2]^f[4] | f <- partial_factors]);
my(known = %(known)d, is_enough = %(is_enough)d, ground_degree = %(ground_degree)d, height = %(height)d);
my(spare_bits = %(spare_bits)d, safe_bits = %(safe_bits)d, turns = [a | a <- [1..m], gcd(a, m) == 1]);
my(checked = (j ->
  if (type(j) != "t_INT" || j < 1 || j > d * #turns, error(own_label, " has the embeddings 1 to ", d * #turns));
  j));
my(point_of = (j ->
  my(u = exp(2*Pi*I * turns[(checked(j) - 1) \\ d + 1] / m), roots = Vec(polroots(subst(modulus, 'z, u))));
  [u, vecsort(roots, r -> [-round(real(r) * 2^30), -imag(r)])[(j - 1) %% d + 1]]));
my(is_known = (n ->
  my(f = factor(n));
  prod(i = 1, #f~, f[i, 1]^min(f[i, 2], ground_degree) <= known) && !#[q | q <- cut, n %% q == 0]));
my(padded = ((j, n) ->
  localbitprec(getlocalbitprec() + spare_bits);
  my(point = point_of(j), at = vector(n, i, 1), p, f, a);
  for (i = 1, #factors,
    f = isprimepower(factors[i][1], &p);
    if (p <= n, at[p] *= subst(Polrev(substvec(factors[i][2], ['z, 'y], point), 'x), 'x, 'x^f)));
  a = direuler(q = 2, n, 1 / at[q], n);
  vector(n, i, if (is_known(i), a[i], 0.E0 * numdiv(i)^#V * i^(w/2)))));
my(most_terms = (bits ->
  my(L = lfuncreate([[1], 1, V, w + 1, N, 1]), c = (w + 1)/2);
  localbitprec(bits);
  my(n = max(lfuncost(L, [c, 0, height], 4)[1], lfuncost(L, [c, c + 2, 0])[1]));
  localbitprec(bits + 8 + ceil(Pi/4 * #V * height / log(2)));
  max(n, lfunthetacost(L, 0.7))));
my(refuse = (n ->
  error(own_label, " has its coefficients up to ", known, ", and this takes ", n,
    ". Compute more primes; or, if localbitprec has raised the precision, call lfunction_at after it")));
embedding = point_of;
dirichlet_coefficients = ((j, n) -> if (n > known, refuse(n)); padded(j, n));
lfunction_at = (j ->
  checked(j);
  my(bits = getlocalbitprec());
  my(guarded = (n ->
    if (default(realbitprecision) < safe_bits,
      error("in this weight PARI needs ", safe_bits, " bits for that: set default(realbitprecision, ", safe_bits, ")"));
    if (n > known && (!is_enough || n > most_terms(max(bits, default(realbitprecision)))), refuse(n));
    padded(j, n)));
  my(L = lfuncreate([guarded, 1, V, w + 1, N, 0]), ready);
  if (!safe_bits || !is_enough, return(L));
  localbitprec(max(bits, safe_bits));
  ready = lfuninit(lfuncreate([n -> padded(j, n), 1, V, w + 1, N, 0]), [(w + 1)/2, (w + 1)/2, height], 2);
  ready[2][1] = L[1]; \\\\ its values are safe at any lower precision, and all else asks for coefficients again
  ready);
}
lfunction = lfunction_at(1);"""


def _safe_bits(shape: LFunctionShape) -> int:
    """The precision below which PARI must not work on this L-function, or 0 if any will do."""
    spread = max(shape.gamma_shifts) - min(shape.gamma_shifts)
    return max(_LEAST_BITS, 48 + _BITS_PER_SPREAD * spread) if spread > _HARMLESS_SPREAD else 0


def _accuracy(shape: LFunctionShape) -> str:
    if shape.digits:
        return f"They justify {shape.digits} decimal places up to the height {shape.height}, however many PARI prints."
    if shape.terms >= shape.terms_needed:
        return "They should give 8 decimal places up to the height 10, however many PARI prints."
    return f"That is too few for most values: those up to {shape.terms_needed} are enough for 8 decimal places."


def gp_lfunction_lines(out: Dialect, form: FormResult, shape: LFunctionShape, field: BaseField) -> Iterator[str]:
    """The lines that define `lfunction`, `lfunction_at`, `dirichlet_coefficients` and `embedding`."""
    yield out.comment(
        f"lfunction is ready for lfun, as in lfun(lfunction, {shape.weight + 1}/2) "
        f"or lfunzeros(lfunction, {shape.height}).\n"
        f"It is that of the first embedding; lfunction_at(j) takes j up to {form.dimension * field.degree}.\n"
        f"Every prime up to {shape.terms} is known. {_accuracy(shape)}\n"
        "What needs more coefficients, as a twist or a greater height may, is an error.\n"
        "lfunan may go a little past those primes, and then gives an unknown coefficient as a bound, such as 0.E3."
    )
    yield out.assign("root_order", str(field.order))
    longest = max(len(value) for _, value in form.eigenvalues)
    settings = {
        "known": shape.terms,
        "is_enough": shape.digits > 0 or shape.terms >= shape.terms_needed,
        "ground_degree": len(shape.gamma_shifts) // form.family.rank,
        "height": shape.height + 1,  # a little past that of the stored zeros
        "spare_bits": 64 + 4 * longest // form.dimension,  # for the cancellation among the terms of a value
        "safe_bits": _safe_bits(shape),
    }
    out.assigned.update(NAMES)
    yield _CODE % settings
