"""The label, the plain name and the LaTeX of a sum of summands."""

import re
from collections.abc import Iterable
from typing import get_args

from welltempered.arithmetic.labels import Character
from welltempered.family import is_z, ring_label
from welltempered.results import Representation, Summand, SummandKind

TRIVIAL_LABEL = "1.1"  # of the trivial character, over every ring
_KINDS: tuple[str, ...] = get_args(SummandKind)  # in the order of a sum, which ends with the unmatched part
_FORM_PREFIXES = {"newform": "f", "sym2": "s", "cuspidal": "c", "unmatched": "c"}

NaturalKey = list[tuple[int, str]]
SummandKey = tuple[float, int, NaturalKey, NaturalKey, int]


def _natural_key(label: str | None) -> NaturalKey:
    """Labels sort by their parts, and both numbers and base-26 letters by length first."""
    return [(len(part), part) for part in re.findall(r"\d+|[A-Za-z]+", label or "")]


def summand_key(summand: Summand) -> SummandKey:
    """The key that orders the summands of a sum: by kind, twist, form and character."""
    # A kind of a user's own theory goes just before the unmatched part.
    kind = _KINDS.index(summand.kind) if summand.kind in _KINDS else _KINDS.index("unmatched") - 0.5
    return kind, summand.twist or 0, _natural_key(summand.form), _natural_key(summand.character), summand.dimension


def is_unnamed(summand: Summand) -> bool:
    """Whether it is what a search left over. An unmatched summand that is a whole cusp form has that for its name."""
    return summand.kind == "unmatched" and not summand.form


def is_whole_form(summand: Summand) -> bool:
    """Whether it is a cusp form that comes from no lower rank and no smaller field, and is named by its own label."""
    return summand.kind == "unmatched" and bool(summand.form)


def character_of(summand: Summand) -> Character:
    """The character that twists a summand, which is the trivial one where it has none."""
    return Character(summand.character or TRIVIAL_LABEL)


def _label(summand: Summand) -> str:
    if is_unnamed(summand):
        return f"u{summand.dimension}"
    words = [f"e{summand.twist or 0}".replace("-", "m")]
    if character_of(summand) != TRIVIAL_LABEL:
        words.append(f"x{summand.character}")
    if summand.form:
        words.append(_FORM_PREFIXES.get(summand.kind, summand.kind) + summand.form.replace("-", "_"))
    return "_".join(words)


def _functor(summand: Summand, ring: str) -> str:
    """What is applied to the summand's form: the symmetric square, base change from Q, or nothing."""
    if summand.kind == "sym2":
        return "Sym^2"
    return "BC" if summand.kind == "newform" and not is_z(ring) else ""


def eps_power(power: int) -> str:
    """A power of the cyclotomic character, as a name writes it. It is empty for the power 0."""
    return {0: "", 1: "eps"}.get(power, f"eps^{power}")


def _name(summand: Summand, ring: str) -> str:
    if is_unnamed(summand):
        return f"(unmatched, dimension {summand.dimension})"
    words = [] if character_of(summand) == TRIVIAL_LABEL else [f"chi_{summand.character}"]
    if summand.twist:
        words.append(eps_power(summand.twist))
    if summand.form:
        words.append(f"{_functor(summand, ring)}({summand.form})")
    return " ".join(words) or "1"


def _latex(summand: Summand, ring: str) -> str:
    if is_unnamed(summand):
        return rf"(\text{{unmatched, dimension {summand.dimension}}})"
    words = [] if character_of(summand) == TRIVIAL_LABEL else [rf"\chi_{{{summand.character}}}"]
    if summand.twist:
        words.append(r"\varepsilon" if summand.twist == 1 else rf"\varepsilon^{{{summand.twist}}}")
    if summand.form:
        functor = {"Sym^2": r"\mathrm{Sym}^{2}", "BC": r"\mathrm{BC}", "": ""}[_functor(summand, ring)]
        words.append(functor + r"(\text{" + summand.form.replace("_", r"\_") + "})")
    return " ".join(words) or "1"


def representation(summands: Iterable[Summand], ring: str = "Z") -> Representation:
    """The direct sum of some summands over a ring: characters first, then by twist.

    Over a number field a newform stands for its base change. The label starts with the ring, unless a form's has it.

    >>> rho = representation([Summand("newform", 2, "1.1", 0, "7.3.b.a"), Summand("character", 1, "7.6", 1)])
    >>> rho.label, rho.name
    ('rho-e1_x7.6-e0_f7.3.b.a', 'chi_7.6 eps + (7.3.b.a)')
    >>> rho = representation([Summand("newform", 2, "1.1", 0, "11.2.a.a")], "Q(sqrt(-1))")
    >>> rho.label, rho.name
    ('rho-Qsqrtm1-e0_f11.2.a.a', 'BC(11.2.a.a)')
    """
    ordered = tuple(sorted(summands, key=summand_key))
    prefix = "" if any(map(is_whole_form, ordered)) else ring_label(ring)
    return Representation(
        "-".join(filter(None, ["rho", prefix, *map(_label, ordered)])),
        " + ".join(_name(summand, ring) for summand in ordered),
        r" \oplus ".join(_latex(summand, ring) for summand in ordered),
        ordered,
        ring,
    )


def with_rest(summands: Iterable[Summand], dimension: int, ring: str = "Z") -> Representation:
    """The representation of this dimension that has these summands, and an unmatched one for what they leave."""
    named = list(summands)
    if rest := dimension - sum(summand.dimension for summand in named):
        named.append(Summand("unmatched", rest))
    return representation(named, ring)
