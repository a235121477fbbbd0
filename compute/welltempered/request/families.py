"""The subgroup and the coefficients of a request, in the canonical forms that `Family` holds."""

import re
from collections.abc import Callable, Mapping
from itertools import chain, pairwise
from math import gcd

from welltempered.arithmetic.labels import Level
from welltempered.errors import RequestError, TooLargeError
from welltempered.family import MARKS, Family
from welltempered.reading.limits import Limits
from welltempered.reading.matrices import matrix_texts, parse_matrix
from welltempered.reading.typed import NUMBER, as_text, number, shown, whole_number, whole_numbers, yes_or_no

MAX_CHARACTERISTIC = 2**31
MOST_IRREDUCIBLE_ENTRY = 10**5  # such a module may be small, but its determinant is a power of each prime
_NAMES = {"gamma0": "gamma0", "gamma1": "gamma1", "principal": "principal", "gamma": "principal", "iwahori": "iwahori"}


def parse_subgroup(value: object, rank: int) -> Callable[[str], str]:
    """The function from a level to the subgroup's canonical text.

    That is a name, or `parabolic(1,2,1)` with the sizes of the diagonal blocks from the top, or `gens(1,1;0,1/2,0;0,1)`
    with generators in GL_n(Z/N): reduced, sorted, rows separated by `;` and matrices by `/`.

    >>> parse_subgroup("Gamma_1", 3)("7"), parse_subgroup("parabolic(2,1)", 3)("7")
    ('gamma1', 'gamma0')
    >>> parse_subgroup("gens([1,1;0,1] / diag(-1,1))", 2)("7")
    'gens(1,1;0,1/6,0;0,1)'
    """
    if not isinstance(value, str):
        return _generated(matrix_texts(value, "--subgroup"), rank)
    text = as_text(value, "--subgroup").lower()
    name = _NAMES.get(re.sub(r"[_ ]|\(n\)$", "", text.replace("γ", "gamma")))
    if name is None and text.startswith("parabolic"):
        blocks = whole_numbers(text.removeprefix("parabolic").lstrip(": "), "--subgroup", "parabolic(1,2)")
        if len(blocks) < 2 or min(blocks) < 1 or sum(blocks) != rank:
            raise RequestError(f"--subgroup {shown(text)} needs two or more positive block sizes that add up to {rank}")
        known = {(1,) * rank: "iwahori", (rank - 1, 1): "gamma0"}
        name = known.get(blocks, f"parabolic({','.join(map(str, blocks))})")
    if name is not None:
        return lambda level: name
    if found := re.fullmatch(r"gens ?\((.*)\)", text):
        return _generated(matrix_texts(found[1], "--subgroup"), rank)
    raise RequestError(
        f"--subgroup {shown(text)} is not known: give gamma0, gamma1, principal, iwahori, "
        "block sizes such as parabolic(1,2), or generators such as gens([1,1;0,1]/[2,0;0,1])"
    )


def _generated(texts: list[str], rank: int) -> Callable[[str], str]:
    """The function from a level to the canonical text of the subgroup that these matrices generate there."""
    from welltempered.linalg.integral.squares import determinant

    matrices = [parse_matrix(text, "--subgroup", rank) for text in texts]
    determinants = list(map(determinant, matrices))

    def at(level: str) -> str:
        if Level(level).is_ideal:
            raise RequestError("--subgroup takes generators only over Z: give gamma0")
        for text, value in zip(texts, determinants, strict=True):
            if gcd(value, int(level)) != 1:
                raise RequestError(f"--subgroup: {shown(text)} is not invertible mod {level}; give units of GL_n(Z/N)")
        reduced = sorted({tuple(tuple(x % int(level) for x in row) for row in matrix) for matrix in matrices})
        return "gens(" + "/".join(";".join(",".join(map(str, row)) for row in rows) for rows in reduced) + ")"

    return at if matrices else lambda level: "principal"


def _highest_weight(text: str, rank: int) -> tuple[int, ...]:
    weight = whole_numbers(text, "--highest-weight", "2,1,0")
    if len(weight) != rank or any(a < b for a, b in pairwise(weight)):
        raise RequestError(f"--highest-weight {shown(text)} must be {rank} whole numbers that never increase")
    return weight


def _joined(weights: list[tuple[int, ...]], name: str, embeddings: int) -> tuple[int, ...]:
    """A weight for each embedding as one tuple. It is sorted, as a space over Q holds the conjugate orders too."""
    if len(weights) != embeddings:
        wanted = f"give one weight, or {embeddings}" if embeddings > 1 else "a / is for number fields"
        raise RequestError(f"{name} has {len(weights)} parts, which does not suit the ring: {wanted}")
    if len(set(map(sum, weights))) > 1:
        raise RequestError(f"{name}: the parts must have the same sum, so that scalars act through their norm")
    return weights[0] if len(set(weights)) == 1 else tuple(chain(*sorted(weights)))


def _balanced(ks: list[int], name: str, embeddings: int) -> tuple[int, ...]:
    """Sym^(k-2) at each embedding, times the power of the determinant that brings it up to the largest."""
    if len({k % 2 for k in ks}) > 1:
        raise RequestError(f"{name}: the weights at all the embeddings must be even, or all odd")
    return _joined([((max(ks) + k) // 2 - 2, (max(ks) - k) // 2) for k in ks], name, embeddings)


def _classical_weights(text: str, limits: Limits, embeddings: int) -> list[tuple[int, ...]]:
    """The highest weights for a list of weights k, ranges of them, and items such as 2/4 that are not parallel."""
    name, mixed_item = "--weight", r"[^,; ]*/[^,; ]*"
    if embeddings > 1 and re.fullmatch(r"\( ?\d+( ?, ?\d+)+ ?\)", text):
        raise RequestError(f"{name} {shown(text)} is ambiguous: give 2/4 for one weight, or 2,4 for two parallel ones")
    weights = []
    for item in re.findall(mixed_item, text):
        weights.append(_balanced([whole_number(k, name, least=2) for k in item.split("/")], name, embeddings))
    parallel = re.sub(mixed_item + "[,; ]*", "", text).strip(",; ")
    if parallel or not weights:
        weights += [(k - 2, 0) for k in limits.ranges(parallel, name, least=2)]
    return weights


def _restricted_weights(rank: int, p: int, limits: Limits) -> list[tuple[int, ...]]:
    """The highest weights that end in 0 and whose steps are all below p."""
    from welltempered.coefficients.irreducibles import restricted_weights

    if not p:
        raise RequestError("--highest-weight restricted means the weights with steps below p: add --over Fp")
    if p ** (rank - 1) > limits.count:
        raise TooLargeError(
            f"--highest-weight restricted names {p}^{rank - 1} weights: give a smaller prime, or a larger --limit-count"
        )
    return restricted_weights(rank, p)


def parse_highest_weights(
    flags: Mapping[str, object], rank: int, limits: Limits, embeddings: int = 1, characteristic: int = 0
) -> tuple[tuple[int, ...], ...]:
    """The highest weights of GL_rank that `weight`, `sym` or `highest_weight` names; an empty one is trivial.

    >>> parse_highest_weights({"weight": "2-3,12"}, 2, Limits.from_flags({}))
    ((), (1, 0), (10, 0))
    >>> parse_highest_weights({"weight": "4/2, 4/4"}, 2, Limits.from_flags({}), 2)
    ((1, 1, 2, 0), (2, 0))
    """
    given = [key for key in ("weight", "sym", "highest_weight") if key in flags]
    if len(given) > 1:
        raise RequestError("--weight, --sym and --highest-weight each name the coefficients: give only one")
    if not given:
        return ((),)
    name = "--" + given[0].replace("_", "-")
    text = re.sub(" ?/ ?", "/", as_text(flags[given[0]], name))
    if "weight" in flags:
        if rank != 2:
            raise RequestError(f"--weight is for GL_2: for GL_{rank}, give --sym or --highest-weight")
        weights = _classical_weights(text, limits, embeddings)
    elif "sym" in flags:
        weights = [(g,) + (0,) * (rank - 1) for g in limits.ranges(flags["sym"], name, least=0)]
    elif text.lower() == "restricted":
        weights = _restricted_weights(rank, characteristic, limits)
    else:
        parts = [_highest_weight(part, rank) for part in text.split("/")]
        weights = [parts[0] if len(parts) == 1 else _joined(parts, name, embeddings)]
    weights = sorted(set(weights), key=lambda weight: (sum(weight) / len(weight), weight))
    if any(abs(entry) >= 2**31 for entry in weights[-1]):
        raise TooLargeError(f"{name} is too large: a weight must be below 2^31")
    return tuple(weight if any(weight) else () for weight in weights)


def parse_over(value: object, fast: bool = False) -> str:
    """`Q`, `Z`, or `F` and a prime. The fast mode is `ZS`: Z with the primes S of the stabilisers' orders inverted.

    >>> parse_over("gf(7)"), parse_over("F_31991"), parse_over("QQ")
    ('F7', 'F31991', 'Q')
    """
    import flint

    text = as_text(value, "--over")
    if text.upper() == "ZS" or (fast and text.upper() in ("Z", "ZZ")):
        return "ZS"
    if fast:
        raise RequestError("--fast finds torsion over Z: add --over Z, or drop --fast")
    if text.upper() in ("Q", "QQ", "Z", "ZZ"):
        return text[0].upper()
    found = re.fullmatch(rf"(?:G?F_?|Z/) ?[({{]?({NUMBER})[)}}]?", text.upper())
    if not found:
        raise RequestError(f"--over {shown(text)} is not known: give Q, Z, or a prime field such as F31991")
    p = number(found[1], "--over")
    if p >= MAX_CHARACTERISTIC:
        raise TooLargeError(f"--over {shown(text)} is too large: the prime must be below 2^31")
    if not flint.fmpz(p).is_prime():
        raise RequestError(
            f"--over {shown(text)}: {p} is not prime; give a prime field such as F7, "
            "which is extended where the character needs it"
        )
    return f"F{p}"


def with_marks(family: Family, flags: Mapping[str, object]) -> Family:
    """The family with the marks that the flags give it. One that does not suit the family is refused."""
    family = family.with_marks([name for name in MARKS if yes_or_no(flags.get(name, False), f"--{name}")])
    if family.marks and not family.is_over_z:
        raise RequestError(f"--{family.marks[0]} is for the ring Z: drop it, or drop --ring")
    if family.irreducible and not family.characteristic:
        raise RequestError(
            "--irreducible names a module over F_p: add a prime field such as --over F7, or drop it, "
            "as over Q a highest weight is irreducible already"
        )
    if family.irreducible and max(map(abs, family.weights[0])) > MOST_IRREDUCIBLE_ENTRY:
        raise TooLargeError(f"with --irreducible, the entries of a weight may be up to {MOST_IRREDUCIBLE_ENTRY:,}")
    return family
