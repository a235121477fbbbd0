"""What a computation returns, as plain values that travel between processes and into the catalogue.

Exact values are text that PARI/GP reads: `x` is a polynomial's variable, `X` a Hecke polynomial's, `z` the root of
unity that generates the base field, and `y` the generator of a Hecke field over the base field.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from math import atan2, tau
from typing import TYPE_CHECKING, Literal

from welltempered.arithmetic.labels import in_order
from welltempered.family import ALL_LATTICES, Family, Operator, ring_labelled

if TYPE_CHECKING:
    from welltempered.arithmetic.base_fields import BaseField
    from welltempered.linalg.matrices import ExactMatrix

# Of a space or an eigenspace: "checked" where only reductions modulo primes vouch for it.
ProofStatus = Literal["proved", "checked"]
# Of the claim that some systems are cuspidal: "likely" where it rests on matrices that are only checked.
CuspidalStatus = Literal["proved", "likely"]
SplitStatus = Literal["proved", "likely", "unknown"]
# "unmatched" says that everything was searched, and "cut short" that it was not.
MatchStatus = Literal["unique", "ambiguous", "unmatched", "cut short"]
SummandKind = Literal["character", "newform", "sym2", "cuspidal", "unmatched"]
LiftKind = Literal["sym2", "sym3", "base change", "symplectic", "induced", "tensor", "asai"]

# The ring in the label of a representation or a form. Over Z a summand or a level follows at once.
_RING_IN_LABEL = re.compile(r"(rho-(?!em?[0-9]|u[0-9])|F[0-9]+-(?![0-9]))(?P<ring>[^-]+)")

ComplexNumber = tuple[float, float]  # the real and the imaginary part


@dataclass(frozen=True)
class Notation:
    """Over a number field: what a reader needs beside the labels of the level and the primes."""

    polynomial: str  # defines w
    generators: tuple[tuple[str, str], ...] = ()  # (the label of an ideal, its generators in w)


@dataclass(frozen=True)
class CellResult:
    """One orbit of cells. Its representative has these minimal vectors, for the sublattice M with this basis."""

    dimension: int
    minimal_vectors: tuple[tuple[int, ...], ...]
    in_sublattice: tuple[bool, ...]
    sublattice: tuple[tuple[int, ...], ...]
    stabiliser_order: int
    u_low: str
    u_high: str
    boundary: tuple[tuple[int, int, tuple[tuple[int, ...], ...]], ...]  # (sign, index of the face's orbit, matrix)


@dataclass(frozen=True)
class TemperamentResult:
    """A critical temperament, with the orbits by dimension in its fibre and in the fibres up to the next larger u."""

    u: str
    approximation: float
    fibre: tuple[int, ...]
    fibre_above: tuple[int, ...]  # empty at u = 1


@dataclass(frozen=True)
class ComplexResult:
    """The well-tempered complex of one operator, by its orbits of cells and its critical temperaments."""

    label: str
    ring: str
    rank: int
    operator: Operator
    sublattices: int  # the degree of the Hecke correspondence
    orbits: tuple[int, ...]
    temperaments: tuple[TemperamentResult, ...]  # by increasing u
    cells: tuple[CellResult, ...]
    notation: Notation | None = None


@dataclass(frozen=True)
class OperatorResult:
    """A Hecke operator on a space: its matrix, and its characteristic polynomial in x."""

    operator: Operator
    matrix: ExactMatrix
    charpoly: str


@dataclass(frozen=True)
class Summand:
    """One summand of a representation: `character` times eps^`twist`, times `form` if it has one."""

    kind: SummandKind
    dimension: int
    character: str | None = None  # a primitive Conrey label
    twist: int | None = None
    form: str | None = None  # the label of a cusp form; an unmatched summand has one where it is the whole


@dataclass(frozen=True)
class Representation:
    """A Galois representation that seems to be attached to an eigenspace. Its label is the same wherever it occurs."""

    label: str  # letters, digits, dots, underscores and hyphens; starts with "rho-"
    name: str
    latex: str
    summands: tuple[Summand, ...]
    ring: str = field(default="", compare=False)  # as `--ring` names it; by default, the one that its labels name

    def __post_init__(self) -> None:
        if not self.ring:
            labels = [self.label, *(summand.form for summand in self.summands if summand.form)]
            named = next(filter(None, map(_RING_IN_LABEL.match, labels)), None)
            object.__setattr__(self, "ring", ring_labelled(named["ring"] if named else ""))

    @property
    def base_ring(self) -> str:
        """The ring of integers of its base field, whatever lattices it was found on."""
        return self.ring.removesuffix(ALL_LATTICES)


@dataclass(frozen=True)
class Match:
    """The outcome of the search for one eigenspace."""

    status: MatchStatus
    primes: tuple[str, ...]  # the primes compared
    representations: tuple[Representation, ...]  # all that fit, never empty; what is left over is an unmatched summand
    separating_prime: str | None = None
    cuspidal_candidate: bool = False
    torsion: bool | None = None  # over F_p: the system has no lift to characteristic 0 at this level
    note: str = ""


@dataclass(frozen=True)
class HeckePolynomial:
    """The Hecke polynomial of an eigenspace at one prime, in X, written out and factored."""

    prime: str
    polynomial: str
    factored: str
    latex: str  # of the factored form
    roots: tuple[ComplexNumber, ...] = ()  # normalised Frobenius roots under one embedding, for pictures only


@dataclass(frozen=True)
class EigenspaceResult:
    """A Galois orbit of common generalised eigenspaces. Its dimension is `field_degree * multiplicity`."""

    label: str  # the space's label, a hyphen and letters
    dimension: int  # over the base field
    field_polynomial: str  # in y, over the base field; "y" where the Hecke field is the base field
    field_degree: int
    multiplicity: int
    semisimple: bool
    eigenvalues: tuple[tuple[Operator, str], ...]
    hecke_polynomials: tuple[HeckePolynomial, ...]  # at the primes where they are known
    dual: str | None = None  # the label of the dual eigenspace, where the operators at hand determine it
    self_dual: bool | None = None
    match: Match | None = None  # None where no search was made
    torsion_prime: int | None = None  # over Z: p, for an eigenspace on the torsion modulo p; its values are modulo p
    forms: tuple[str, ...] = ()  # the cusp forms that have its eigenvalues of the T(l,k)
    status: ProofStatus | None = None  # "checked" where only reductions show that it is semisimple, else "proved"


@dataclass(frozen=True)
class Occurrence:
    """A form in a space. It is new at `level`, and old at the multiples of that."""

    form: str
    level: str
    dimension: int  # of its Hecke field, over the field of its character
    multiplicity: int


@dataclass(frozen=True)
class Split:
    """The dimensions of the parts of a space in characteristic 0. They are None where the status is `unknown`."""

    eisenstein: int | None
    old: int | None
    new: int | None
    forms: tuple[Occurrence, ...]
    status: SplitStatus
    reason: str


UNASKED = Split(None, None, None, (), "unknown", "it was not asked for")


@dataclass(frozen=True)
class SpaceResult:
    """One cohomology space, with its Hecke operators and their eigenspaces."""

    family: Family
    degree: int
    dimension: int  # over Z, the free rank
    status: ProofStatus
    field: BaseField
    basis: str  # a fingerprint: matrices with the same one are in the same basis
    method: str = "flow"
    operators: tuple[OperatorResult, ...] = ()
    eigenspaces: tuple[EigenspaceResult, ...] = ()  # empty without operators, or where the task has no `galois`
    torsion: tuple[int, ...] | None = None  # over Z only: the orders of the cyclic factors
    note: str = ""  # such as why the space is zero
    notation: Notation | None = None
    split: Split | None = None  # for Gamma_0 in characteristic 0

    @property
    def label(self) -> str:
        """The permanent label of the space."""
        return self.family.space_label(self.degree)


@dataclass(frozen=True)
class Lift:
    """A form seems to be the lift of `form`, twisted by `character`."""

    kind: LiftKind  # one that is "induced" or "asai" comes from the field of the character
    form: str | None
    character: str | None


@dataclass(frozen=True)
class MinimalTwist:
    """A form seems to be the twist of `form` by `character`, and has no twist of a lower level than that."""

    form: str
    character: str


Signs = tuple[tuple[str, int | None], ...]  # by prime: 1 or -1, or None where it is not decided


@dataclass(frozen=True)
class FormFacts:
    """What the eigenvalues at `primes` say. Only `self_dual` is proved; the rest seems so, or is refuted."""

    primes: tuple[str, ...]
    self_dual: bool  # the dual is the complex conjugate, so it always has the form's own label
    dual_twist: str | None  # a character that twists the form into its dual
    lifts: tuple[Lift, ...]
    eisenstein_primes: tuple[int, ...] | None  # None where they were not looked for
    invariants: tuple[tuple[str, str], ...]  # by prime, the mean of |a(l,1)|^2, which all twists share
    inner_twists: tuple[str, ...] | None = None  # the characters that twist it into a conjugate; None if not decided
    minimal_twist: MinimalTwist | None = None  # None where it is not decided


@dataclass(frozen=True)
class SatoTate:
    """The distribution of t = a(l,1) / q^(w/2) over the listed good primes, under embedding 1."""

    moments: tuple[float, ...]  # the means of |t|^2, |t|^4 and |t|^6
    group: str | None  # the one that is expected, up to scalars
    expected: tuple[int, ...] | None
    traces: tuple[ComplexNumber, ...]  # t at each good prime that is listed


@dataclass(frozen=True)
class LFunctionShape:
    """What the L-functions of a form share. Lambda(s) is conductor^(s/2) L(s) times Gamma_R(s + a) for each shift a."""

    conductor: int
    gamma_shifts: tuple[int, ...]
    weight: int  # w: the functional equation takes s to w + 1 - s
    terms: int  # every prime up to this norm is known
    digits: int  # the decimal places that those primes justify; with 0 there are no values
    terms_needed: int  # for 8 digits
    height: int = 10  # zeros and Z(t) go from minus this to this; it is lower in rank 4 where the terms are few


@dataclass(frozen=True)
class LFunction:
    """The L-function of a form under the embedding that gives `z` and `y` these values, in floating point."""

    z: ComplexNumber
    y: ComplexNumber
    root_number: ComplexNumber
    central_value: ComplexNumber
    zeros: tuple[float, ...]  # their heights on the critical line, with multiplicity
    error: float  # of the functional equation
    hardy: tuple[float, ...]  # Z(t), at equal steps up to the `height` of the form's shape, on both sides
    # Its number, from 1. That follows from `z` and `y`: see `with_embedding_numbers`.
    embedding: int | None = field(default=None, compare=False)
    central_order: int | None = None  # r: how many derivatives vanish at the centre, to the digits given
    leading_coefficient: ComplexNumber | None = None  # the r-th derivative there over r!; it may have fewer digits


def embedding_place(z: ComplexNumber, y: ComplexNumber) -> tuple[float, float, float]:
    """The key that sorts the embeddings of a Hecke field by their numbers.

    They go by the angle of z, then by falling real part of y, then by falling imaginary part. Radicals are written for
    the first.
    """
    angle = atan2(z[1], z[0]) % tau if z[1] else 0
    return round(angle, 9), -round(y[0], 9), -y[1]


def with_embedding_numbers(lfunctions: Iterable[LFunction]) -> tuple[LFunction, ...]:
    """All the L-functions of a form in the order given, each with the number of its embedding."""
    given = list(lfunctions)
    places = sorted(embedding_place(each.z, each.y) for each in given)
    return tuple(replace(each, embedding=places.index(embedding_place(each.z, each.y)) + 1) for each in given)


def with_order(factor: str, power: int) -> str:
    """The text of an Euler factor that is known only below this power of X.

    >>> with_order("1 - 145*X", 2), first_unknown_power("1 + O(X)"), known_part("1 - 145*X + O(X^2)")
    ('1 - 145*X + O(X^2)', 1, '1 - 145*X')
    """
    return f"{factor} + O(X^{power})" if power > 1 else f"{factor} + O(X)"


def known_part(factor: str) -> str:
    """The text of an Euler factor without its O(X^j)."""
    return factor.partition(" + O(")[0]


def first_unknown_power(factor: str) -> int | None:
    """The j of an Euler factor that ends in O(X^j), or None for a whole one."""
    _, mark, power = factor.partition(" + O(X")
    return int(power.strip("^)") or 1) if mark else None


@dataclass(frozen=True)
class FormResult:
    """A Galois orbit of new cuspidal systems."""

    label: str
    family: Family
    dimension: int  # the degree of the Hecke field over the field of the character
    field_polynomial: str
    eigenvalues: tuple[tuple[Operator, str], ...] = ()  # at the good primes
    bad_factors: tuple[tuple[str, str], ...] = ()  # (prime, Euler factor in X)
    facts: FormFacts | None = None  # None without primes
    sato_tate: SatoTate | None = None
    lfunction_shape: LFunctionShape | None = None  # None where no L-function was asked for
    lfunctions: tuple[LFunction, ...] = ()  # in the released order, which is not that of their `embedding`
    atkin_lehner: Signs | None = None  # in rank 2 with the trivial character
    coefficients: tuple[str, ...] = ()  # a_1, a_2, ... of the L-function, where they were asked for; never stored
    long_cycle: int | None = None  # where it got fewer primes for having a long cycle: how many times dearer they are

    @property
    def primes(self) -> tuple[str, ...]:
        """The primes at which the Euler factor is known, wholly or in part, good and bad, in order."""
        known = {operator.prime for operator, _ in self.eigenvalues} | {prime for prime, _ in self.bad_factors}
        return tuple(in_order(known))

    @property
    def operators(self) -> frozenset[Operator]:
        """The T(l,k) and U(l,k) whose eigenvalues it has."""
        lengths = ((prime, first_unknown_power(factor) or self.family.rank) for prime, factor in self.bad_factors)
        bad = (Operator(prime, k, "U") for prime, length in lengths for k in range(1, length))
        return frozenset((*(operator for operator, _ in self.eigenvalues), *bad))

    @property
    def partial_primes(self) -> dict[str, int]:
        """The primes whose Euler factor is known only in part, each with the first power of X that is not."""
        found = {prime: power for prime, factor in self.bad_factors if (power := first_unknown_power(factor))}
        counts, rank = Counter(operator.prime for operator, _ in self.eigenvalues), self.family.rank
        if partial := [prime for prime, count in counts.items() if count < rank]:
            known = self.operators
            found |= {l: next(k for k in range(1, rank + 1) if Operator(l, k) not in known) for l in partial}
        return found

    @property
    def whole_primes(self) -> tuple[str, ...]:
        """The primes at which the whole Euler factor is known, in order."""
        partial = self.partial_primes
        return tuple(prime for prime in self.primes if prime not in partial)


@dataclass(frozen=True)
class NewspaceResult:
    """The cusp forms of one level, character orbit and weight. Dimensions count each system once."""

    label: str
    family: Family
    field: BaseField
    new: int
    old: tuple[Occurrence, ...]
    status: CuspidalStatus
    reason: str
    forms: tuple[FormResult, ...] = ()
    notation: Notation | None = None

    @property
    def cuspidal(self) -> int:
        """The dimension of all the cusp forms, old and new."""
        return self.new + sum(each.dimension * each.multiplicity for each in self.old)
