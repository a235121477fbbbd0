"""The names that people, other programs and our own labels give a number field. This is their one reader."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

import flint

from welltempered.arithmetic.numbers import totient
from welltempered.arithmetic.pari import pari
from welltempered.errors import RequestError, TooLargeError
from welltempered.reading.typed import plain, shown
from welltempered.rings.number_fields.polynomials import MAX_DEGREE, W, parse_polynomial, written

MAX_LENGTH = 4000
MAX_DIGITS = 30  # of a number that is factored
MAX_ROOT = 1000  # the order of a root of unity
MAX_LISTED = 10**7  # the discriminant in a label of degree 3 or 4
ACCEPTED = "write a field like Q(sqrt(-11)), Q(zeta5), 2.0.4.1 or x^3-x-1"

_GROUPS = {3: ("C3", "S3"), 4: ("C4", "V4", "D4", "A4", "S4")}
_SQUARE_ROOT = r"sqrt\((-?[0-9]+)\)"
# Each rewrites a name, in lower case and without blanks, towards one spelling.
_SPELLINGS = (
    (r"\$|\\left|\\right|\\(?:mathbb|mathbf|bf)", ""),
    (r"\\", ""),
    (r"^\{([qz])\}|^(q)q|^(z)z", r"\1\2\3"),
    (r"√", "sqrt"),
    (r"ζ", "zeta"),
    (r"\{", "("),
    (r"\}", ")"),
    (r"^(cyclotomic|number)field\((.*?)(?:,(?:names?=)?['\"]\w+['\"])?\)$", r"\1(\2)"),
    (r"^cyclotomic\((.*)\)$", r"q(zeta\1)"),
    (r"^(?:number|nfinit|bnfinit)\((.*)\)$", r"\1"),
    (r"^q((?:sqrt|zeta).*|i)$", r"q(\1)"),
    (r"^((?:sqrt|zeta).*|i)$", r"q(\1)"),
    (r"sqrtm(?=[0-9])", "sqrt-"),
    (r"(sqrt\(?)\+", r"\1"),
    (r"sqrt(-?[0-9]+)", r"sqrt(\1)"),
    (r"zeta_?(?:\(([0-9]+)\)|([0-9]+))", r"zeta\1\2"),
    (r"cbrt\((-?[0-9]+)\)", r"(\1)^(1/3)"),
)


@dataclass(frozen=True)
class NamedField:
    """The irreducible polynomial of the name's generator, which is typed as w or as `variable`."""

    polynomial: flint.fmpq_poly
    variable: str = "w"
    leaves_w_open: bool = False  # the name suggests another generator, or none


def quadratic(d: int) -> flint.fmpq_poly:
    """The polynomial of the usual generator of the integers, for a squarefree d."""
    return W**2 - W + (1 - d) // 4 if d % 4 == 1 else W**2 - d


def squarefree_part(number: int) -> int:
    """The number divided by its largest square factor, with its sign."""
    part = 1 if number > 0 else -1
    for p, exponent in flint.fmpz(number).factor():
        part *= int(p) ** (exponent % 2)
    return part


def _whole(digits: str) -> int:
    if len(digits.lstrip("-")) > MAX_DIGITS:
        raise TooLargeError(f"is too large: a number in it may have {MAX_DIGITS} digits")
    return int(digits)


def _radicand(digits: str) -> int:
    if not (number := _whole(digits)) or (d := squarefree_part(number)) == 1:
        raise RequestError(f"is Q, since x^2-{number} is reducible")
    return d


def _cyclotomic(digits: str, is_real: bool) -> flint.fmpq_poly:
    if not (order := _whole(digits)):
        raise RequestError("is not a field: a root of unity has an order from 1")
    if order > MAX_ROOT:
        raise TooLargeError(f"is too large: its degree is {totient(order) // (2 if is_real else 1)}")
    return flint.fmpq_poly(flint.fmpz_poly.cos_minpoly(order) if is_real else flint.fmpz_poly.cyclotomic(order))


def _fields_with(degree: int, real: int, size: int) -> list[flint.fmpq_poly]:
    """A polynomial for each field with this degree, number of real places and size of the discriminant."""
    if degree == 1:
        return [W] if size == 1 else []
    if degree == 2:
        d = squarefree_part(discriminant := size if real else -size)
        return [quadratic(d)] if d != 1 and discriminant == (d if d % 4 == 1 else 4 * d) else []
    if degree not in _GROUPS or size > MAX_LISTED:
        raise RequestError(
            f"is a label whose field is not known here, as labels are read up to degree 4 and discriminant "
            f"{MAX_LISTED}: give the polynomial from its page in the LMFDB"
        )
    listed = (f for group in _GROUPS[degree] for f in pari()(f'nflist("{group}", {size}, {(degree - real) // 2})'))
    return [flint.fmpq_poly([int(c) for c in f.polredabs().Vecrev()]) for f in listed]


def _labelled(degree: int, real: int, size: int, index: int) -> flint.fmpq_poly:
    """The LMFDB's label holds the degree, the number of real places, the size of the discriminant, and an index."""
    if not 0 <= real <= degree or (degree - real) % 2 or not degree or not size:
        raise RequestError("is not a label of the LMFDB: that is degree.real places.|discriminant|.index")
    found = _fields_with(degree, real, size)
    if not 1 <= index <= len(found):
        count = f"only {len(found)}" if found else "no"
        raise RequestError(
            f"does not exist: {count} {'fields' if len(found) > 1 else 'field'} of that signature has that discriminant"
        )
    if len(found) > 1:
        raise RequestError(
            "is ambiguous here, since the index is the LMFDB's own choice: "
            f"give one of {', '.join(sorted(map(written, found)))}"
        )
    return found[0]


def _polynomial(text: str, most: int) -> NamedField:
    if re.fullmatch(r"[0-9]*w[0-9wemp]*", text):
        text = text.translate(str.maketrans("emp", "^-+"))  # as it stands in a label
    if words := re.findall("[a-z]{2,}", text):
        raise RequestError(f"cannot be read ({words[0][:20]!r} is not known there): {ACCEPTED}")
    if len(letters := sorted(set(re.findall("[a-z]", text)))) != 1:
        cause = f"it has the variables {' and '.join(letters[:5])}" if letters else "it has no variable"
        raise RequestError(f"cannot be read ({cause}): {ACCEPTED}")
    if any(len(power) > 3 or int(power) > most for power in re.findall(r"[a-z]\^0*([0-9]+)", text)):
        raise TooLargeError(f"is too large: its degree is above {most}")
    try:
        polynomial = parse_polynomial(text, names={letters[0]: W}, length=MAX_LENGTH)
    except ValueError as error:
        raise RequestError(f"cannot be read ({error}): {ACCEPTED}") from None
    return NamedField(polynomial, letters[0])


def _not_maximal(index: object, field: str) -> RequestError:
    return RequestError(f"is an order of index {index}, and not the maximal order: give {field} for all the integers")


def _quadratic_field(text: str, is_order: bool) -> flint.fmpq_poly:
    """That of an expression in one square root."""
    (digits, *others) = dict.fromkeys(re.findall(_SQUARE_ROOT, text))
    d, number = _radicand(digits), int(digits)
    try:
        if others:
            raise ValueError("it has several square roots")
        value = parse_polynomial(text, W**2 - number, {f"sqrt({digits})": W})
    except ValueError as error:
        raise RequestError(f"cannot be read ({error}): {ACCEPTED}") from None
    if "w" in text or value.degree() < 1:
        raise RequestError(f"cannot be read (its generator is not a quadratic number): {ACCEPTED}")
    if is_order:
        trace, norm = 2 * value[0], value[0] ** 2 - number * value[1] ** 2
        if trace.q != 1 or norm.q != 1:
            raise RequestError(f"is not an order, as its generator is no algebraic integer: give Q(sqrt({d}))")
        if (index := ((trace.p**2 - 4 * norm.p) // (d if d % 4 == 1 else 4 * d)).isqrt()) > 1:
            raise _not_maximal(index, f"Q(sqrt({d}))")
    return quadratic(d)


def _maximal(field: NamedField) -> NamedField:
    f = field.polynomial
    if f.denom() != 1 or f[f.degree()] != 1:
        raise RequestError("is not an order, as its polynomial is not monic with whole coefficients")
    _whole(str(discriminant := f.numer().discriminant()))
    if (index := (discriminant // int(pari().nfdisc(pari()(written(f))))).isqrt()) > 1:
        raise _not_maximal(index, written(f))
    return field


def _irreducible(field: NamedField) -> NamedField:
    if [power for _, power in field.polynomial.factor()[1]] != [1]:
        raise RequestError(f"is not a field, as its polynomial is reducible or constant: {ACCEPTED}")
    return field


def _adjoined(inner: str, is_order: bool, is_real: bool) -> NamedField:
    """What stands in the brackets of Q(...) or Z[...]."""
    inner = re.sub(r"(?<![a-z])i(?![a-z])", "sqrt(-1)", inner)
    if root := re.fullmatch(r"zeta([0-9]+)(\^?\+|\+zeta\1\^(?:-1|\(-1\)))?", inner):
        return NamedField(_cyclotomic(root[1], is_real or bool(root[2])))
    if is_real:
        raise RequestError(f"cannot be read (only Q(zeta n) takes a +): {ACCEPTED}")
    if radical := re.fullmatch(r"(?:([0-9]+)|\((-?[0-9]+)\))\^\(1/([1-9][0-9]?)\)", inner):
        number = _whole(radical[1] or radical[2])
        if radical[3] == "2":
            return _adjoined(f"sqrt({number})", is_order, False)
        field = _irreducible(NamedField(W ** int(radical[3]) - number))
        return _maximal(field) if is_order else field
    if pair := re.fullmatch(f"{_SQUARE_ROOT},{_SQUARE_ROOT}", inner):
        a, b = _radicand(pair[1]), _radicand(pair[2])
        # Its generator is the sum of the roots.
        field = NamedField(quadratic(a) if a == b else (W**2 - a - b) ** 2 - 4 * a * b)
        if is_order:
            raise RequestError(f"is an order that need not be maximal: give Q({inner}) for all the integers")
        return field
    if re.search(_SQUARE_ROOT, inner):
        polynomial = _quadratic_field(inner, is_order)
        is_plain = inner == f"sqrt({squarefree_part(int(polynomial.numer().discriminant()))})"
        return NamedField(polynomial, leaves_w_open=not is_plain)
    if re.fullmatch(r"[-+]?[0-9]+", inner):
        raise RequestError(f"is ambiguous: give Q(sqrt({inner[:30]})), or Q(zeta{inner.lstrip('+-')[:30]})")
    if re.fullmatch(r"omega|ω|rho|ρ|phi|φ|tau|τ|zeta|[a-z]", inner):
        raise RequestError(f"is ambiguous, as it does not say what {inner} is: {ACCEPTED}")
    raise RequestError(f"cannot be read (its generator is not understood): {ACCEPTED}")


def _read(text: str, most: int) -> NamedField:
    if len(text) > MAX_LENGTH:
        raise TooLargeError(f"is too large: a name may have {MAX_LENGTH} characters")
    if re.search(r"[0-9] [0-9]", text):
        raise RequestError(f"cannot be read (two numbers stand side by side): {ACCEPTED}")
    text = text.lower().replace(" ", "")
    if found := re.fullmatch(r"quadraticfield\(([^,]*)(?:,(?:names?=)?['\"]\w+['\"])?\)", text):
        return replace(_read(f"q(sqrt({found[1]}))", most), leaves_w_open=True)
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text)
    if text == "q":
        return NamedField(W)
    if re.fullmatch(r"[0-9]+(\.[0-9]+){3}", text):
        return NamedField(_labelled(*map(_whole, text.split("."))), leaves_w_open=True)
    if re.fullmatch(r"[0-9]+(\.[0-9]+)+", text):
        raise RequestError("is not a whole label of the LMFDB, which has four numbers, as 2.0.4.1 has")
    if quotient := re.fullmatch(r"([qz])\[[a-z]\]/[(<](.*)[)>]", text):
        field = _irreducible(_polynomial(quotient[2], most))
        return _maximal(field) if quotient[1] == "z" else field
    if found := re.fullmatch(r"([qz])(?:\((.*)\)|\[(.*)\])(\^?\+|\^\(\+\))?", text):
        return _adjoined(found[2] or found[3] or "", found[1] == "z", bool(found[4]))
    if re.fullmatch(r"[-+]?[0-9]+", text):
        return _adjoined(text, False, False)
    if re.match(r"[qz][(\[]", text):
        raise RequestError(f"cannot be read (a bracket is not closed, or something follows it): {ACCEPTED}")
    return _irreducible(_polynomial(text, most))


@lru_cache(256)
def read_field(typed: str, subject: str = "the field", most_degree: int = MAX_DEGREE) -> NamedField:
    """A message starts with the `subject`. Only a label of degree 3 or 4, or a quotient of Z[x], needs PARI.

    >>> [written(read_field(name).polynomial) for name in ("Qsqrtm7", "2.2.8.1", "Z[zeta_3]", "t^3 - 2")]
    ['w^2-w+2', 'w^2-2', 'w^2+w+1', 'w^3-2']
    """
    try:
        return _read(plain(typed), most_degree)
    except RequestError as error:
        raise type(error)(f"{subject} {shown(typed)} {error}") from None
