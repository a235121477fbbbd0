"""Groups, coefficients, operators and ideals in LaTeX, from the columns of a row, and their pages on lmfdb.org."""

import re
from collections.abc import Iterable
from math import ceil, log10
from typing import Any

from welltempered.arithmetic.labels import Character
from welltempered.arithmetic.numbers import prime_factors, totient
from welltempered.display.typeset import field_latex, latex_of
from welltempered.display.words import classical_weights, irreducible_text, weight_value
from welltempered.family import Family, is_z
from welltempered.rings.table import kind_of, ring_of
from welltempered.systems.names import field_name
from welltempered_catalogue.site.catalogue import Catalogue
from welltempered_db.keys import marks_of

LMFDB = "https://www.lmfdb.org"
NEWFORM = re.compile(r"[0-9]+\.[0-9]+\.[a-z]+\.[a-z]+")
CONREY = re.compile(r"[0-9]+\.[0-9]+")
_SUBGROUPS = {"gamma0": r"\Gamma_0", "gamma1": r"\Gamma_1", "principal": r"\Gamma", "iwahori": r"\Gamma_{\mathrm{Iw}}"}


def ring(label: str) -> str:
    """The LaTeX for a ring's name: Z, a number field or a division algebra."""
    label = label.partition(" lattice=")[0].partition(" weights=")[0]
    centre, _, discriminant = label.partition(" disc=")
    if discriminant:
        return rf"B_{{\text{{{_words(discriminant)}}}}}/{ring(centre)}"
    if is_z(label):
        return r"\mathbb{Z}"
    if algebra := re.fullmatch(r"disc=(\d+) degree=\d+", label):
        return f"D_{{{algebra[1]}}}"
    if algebra := re.fullmatch(r"\((-?\d+),(-?\d+)\)", label):
        return rf"({algebra[1]}, {algebra[2]})_{{\mathbb{{Q}}}}"
    if label.startswith("Q"):
        return field_latex(label)
    if re.fullmatch(r"[-+*^w0-9 ]+", label):
        return rf"\mathbb{{Q}}[w]/({latex_of(label)})"
    return rf"\text{{{_words(label)}}}"


def has_ideals(ring_label: str) -> bool:
    """Whether the levels and primes of this ring are ideals of a number field, and not whole numbers."""
    return kind_of(ring_label).levels_are_ideals


def _words(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9 ,.()-]", " ", text)


def group(row: Any, is_short: bool = False) -> str:
    """The whole group of a space: SL_3(Z), or GL_2 of the integers of a field, which the short form does not name."""
    if is_z(row["ring"]):
        integers = r"\mathbb{Z}"
    else:
        integers = r"\mathcal{O}" if is_short else rf"\mathcal{{O}}_{{{ring(row['ring'])}}}"
    return rf"\mathrm{{{row['linear_group']}}}_{{{row['rank']}}}({integers})"


def subgroup(row: Any, level: str) -> str:
    """The congruence subgroup of a space, such as Gamma_0(N), with this LaTeX for its level."""
    name = row["subgroup"]
    other = rf"\Gamma_{{{name.removeprefix('parabolic')}}}" if name.startswith("parabolic") else r"\Gamma_H"
    return f"{_SUBGROUPS.get(name, other)}({level})"


def field(row: Any) -> str:
    """The ring over which a space is defined: its base field, or for integral cohomology Z or Z[1/S]."""
    order, p = row["root_order"], row["characteristic"]
    if row["coefficient_ring"].startswith("Z"):
        return _scalars(row["coefficient_ring"]) + (rf"[\zeta_{{{order}}}]" if order > 2 else "")
    if p:
        modulus = row["base_field"].partition("/")[2]
        return rf"\mathbb{{F}}_{{{p}}}" + (f"[z]/{latex_of(modulus)}" if modulus else "")
    return r"\mathbb{Q}" + (rf"(\zeta_{{{order}}})" if order > 2 else "")


def family(row: Any) -> Family:
    """A family with the ring, the rank, the weight and the marks of a row, and nothing else of it."""
    weights = tuple(map(int, re.findall(r"-?[0-9]+", row["highest_weight"])))
    return Family(row["rank"], ring=row["ring"], highest_weight=weights).with_marks(marks_of(row))


def is_classical(row: Any) -> bool:
    """Whether the weight of a row is a k, as for modular forms."""
    return classical_weights(family(row)) is not None


def weight_words(row: Any) -> str:
    """The weight of a row as plain text, such as `12`, `(2, 1, 0)` or `trivial`."""
    if family(row).irreducible:
        return f"{irreducible_text(family(row))}, irreducible"
    return weight_value(family(row)) if row["highest_weight"] or is_classical(row) else "trivial"


def weight(row: Any) -> str:
    """The algebraic coefficients of a row in LaTeX, or nothing if they are trivial."""
    own = family(row)
    if own.irreducible:
        return irreducible_text(own)
    if not own.highest_weight:
        return ""
    if is_classical(row):
        k, _, power = weight_value(own).partition(", times det")
        twist = rf" \otimes \det{latex_of(power)}" if min(own.highest_weight) else ""
        return rf"\text{{weight {k}}}{twist}"
    first, *rest = own.highest_weight
    return rf"\mathrm{{Sym}}^{{{first}}}" if not any(rest) else f"V_{{{weight_value(own)}}}"


def hecke_field(order: int, polynomial: str) -> str | None:
    """The name of a Hecke field of characteristic 0, such as Q(sqrt(-11)). None where it has no short one."""
    name = field_name(order, polynomial)
    return name and field_latex(name)


def absolute_degree(order: int, degree: int) -> int:
    """The degree over Q of an extension of this degree of the cyclotomic field of this order."""
    return totient(order) * degree


def _power(base: str, exponent: int) -> str:
    return base if exponent == 1 else f"{base}^{{{exponent}}}"


def gamma_factors(shifts: Iterable[int]) -> str:
    r"""The product of the factors Gamma_R(s + a) for these shifts a. Each pair that makes a Gamma_C is written as one.

    >>> print(gamma_factors([0, 0, 1]))
    \Gamma_{\mathbb{C}}(s) \Gamma_{\mathbb{R}}(s)
    """
    left, found = sorted(shifts), list[str]()
    while left:
        shift = left.pop(0)
        place = "R"
        if shift + 1 in left:
            left.remove(shift + 1)
            place = "C"
        found.append(rf"\Gamma_{{\mathbb{{{place}}}}}(s{f' {shift:+}' if shift else ''})")
    return " ".join(_power(each, found.count(each)) for each in sorted(set(found)))


def ground(label: str) -> str:
    """The field of fractions of Z or of a number field."""
    return ring("Q" if is_z(label) else label)


def half(number: int) -> str:
    """Half of a whole number, as a fraction where it is odd."""
    return f"{number}/2" if number % 2 else str(number // 2)


def power_of_ten(bound: float) -> str:
    """The least power of ten that is not below this bound."""
    return f"10^{{{ceil(log10(bound) - 1e-9)}}}"


def sato_tate_group(name: str) -> str:
    """The LaTeX for the name of a compact group, such as USp(4)."""
    return re.sub("[A-Za-z]+", r"\\mathrm{\g<0>}", name)


def _has_cyclic_units(level: int) -> bool:
    """Whether the units modulo a level above 2 are a cyclic group.

    >>> [level for level in range(3, 20) if not _has_cyclic_units(level)]
    [8, 12, 15, 16]
    """
    return level == 4 or (level % 4 != 0 and len(set(prime_factors(level)) - {2}) == 1)


def nebentype(row: Any) -> str:
    """The character of a row as in the paper: 1, or ±1 for the only quadratic one of its level, or else by name."""
    if row["character_index"] == 1:
        return "1"
    is_quadratic = row["root_order"] == 2 and not has_ideals(row["ring"])
    return r"\pm 1" if is_quadratic and _has_cyclic_units(row["level"]) else character(row["character"])


def character(label: str) -> str:
    """The LaTeX for the character with this label."""
    return rf"\chi_{{\text{{{label}}}}}"


def _scalars(over: str) -> str:
    if over == "ZS":
        return r"\mathbb{Z}[1/S]"
    return rf"\mathbb{{{over[0]}}}" + (f"_{{{over[1:]}}}" if over[1:] else "")


def _module(row: Any, eta: str) -> str:
    parts = [weight(row), eta]
    if row["coefficient_ring"] != "Q" or not any(parts):
        parts.append(_scalars(row["coefficient_ring"]))
    steinberg = r"\mathrm{St}" if family(row).steinberg else ""
    return r" \otimes ".join(filter(None, [steinberg, *parts]))


def cohomology(row: Any, degree: object) -> str:
    """H^i for a degree or a letter. For the Steinberg module it is the H_j that stands in its place."""
    own = family(row)
    if not own.steinberg:
        return f"H^{{{degree}}}"
    vcd = ring_of(own.ring).vcd(own.rank)
    return f"H_{{{vcd - degree}}}" if isinstance(degree, int) else f"H_{{{vcd} - {degree}}}"


def space(row: Any, degree: object = None) -> str:
    """H^i(Gamma_0(N); eta), in the row's own degree unless another is given."""
    eta = "" if row["character_index"] == 1 else character(row["character"])
    level = rf"\text{{{row['level_label']}}}"
    symbol = cohomology(row, row["degree"] if degree is None else degree)
    return f"{symbol}({subgroup(row, level)}; {_module(row, eta)})"


def series(row: Any) -> str:
    """H^i(Gamma_0(N); eta) for the series of a space, with letters for the degree, level and nebentype."""
    eta = r"\eta" if row["subgroup"] not in ("gamma1", "principal") else ""
    return f"{cohomology(row, 'i')}({subgroup(row, 'N')}; {_module(row, eta)})"


def abelian_group(rank: int, torsion: Iterable[str], over: str = "Z") -> str:
    r"""A finitely generated module over Z, or over Z[1/S] where `over` is ZS, with equal factors gathered.

    >>> print(abelian_group(2, ["2", "2", "12"]))
    \mathbb{Z}^{2} \oplus (\mathbb{Z}/2)^{2} \oplus \mathbb{Z}/12
    >>> print(abelian_group(1, ["5"], "ZS"))
    \mathbb{Z}[1/S] \oplus \mathbb{Z}/5
    """
    orders = list(torsion)
    parts = [_power(_scalars(over), rank)] if rank else []
    for order in dict.fromkeys(orders):
        cyclic, count = rf"\mathbb{{Z}}/{order}", orders.count(order)
        parts.append(f"({cyclic})^{{{count}}}" if count > 1 else cyclic)
    return r" \oplus ".join(parts) or "0"


def operator(row: Any) -> str:
    """The operator of a row of `hecke_matrices`, `eigenvalues` or `complexes`."""
    prime = rf"\text{{{row['prime']}}}"
    forms = {"Tm": f"T_{{{prime}}}", "diamond": rf"\langle {prime} \rangle", "matrix": f"T[{prime}]"}
    return forms.get(row["kind"], f"{row['kind']}({prime}, {row['k']})")


def generators(catalogue: Catalogue, ring_label: str, labels: Iterable[str]) -> dict[str, str]:
    """Over a number field, these ideals in LaTeX, by their generators. Elsewhere, nothing."""
    if not has_ideals(ring_label):
        return {}
    query = "SELECT generator FROM ideals WHERE ring = ? AND label = ?"
    found = {label: catalogue.value(query, ring_label, label) for label in set(labels)}
    return {label: f"({latex_of(text)})" for label, text in found.items() if text is not None}


def lmfdb_page(label: str | None) -> str | None:
    """The LMFDB's address of a classical newform or newspace, or of a Dirichlet character. None for any other label."""
    if label and re.fullmatch(r"[0-9]+\.[0-9]+(\.[a-z]+){1,2}", label):
        return f"{LMFDB}/ModularForm/GL2/Q/holomorphic/{label.replace('.', '/')}/"
    if label and CONREY.fullmatch(label):
        return f"{LMFDB}/Character/Dirichlet/{Character(label).modulus}/{Character(label).conrey_index}"
    return None


def runs(numbers: Iterable[int], most: int = 12) -> str:
    """Increasing numbers, with runs as ranges and the middle of a long list left out.

    >>> runs([2, 3, 4, 5, 11, 13])
    '2–5, 11, 13'
    """
    spans: list[list[int]] = []
    for number in numbers:
        if spans and number == spans[-1][1] + 1:
            spans[-1][1] = number
        else:
            spans.append([number, number])
    texts = [str(low) if low == high else f"{low}{', ' if high == low + 1 else '–'}{high}" for low, high in spans]
    return ", ".join(texts if len(texts) <= most else [*texts[: most - 2], "…", texts[-1]])
