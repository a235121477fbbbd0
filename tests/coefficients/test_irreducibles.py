from collections import Counter
from itertools import permutations

import flint
import numpy as np
import pytest

from welltempered import RequestError, TooLargeError, space, spaces
from welltempered.coefficients.highest_weights import highest_weight
from welltempered.coefficients.irreducibles import IrreducibleWeight, restricted_weights
from welltempered.coefficients.tableaux import weyl_dimension


@pytest.mark.parametrize("p", [2, 3, 5])
def test_the_dimensions_in_rank_3(p):
    """In the upper alcove the Weyl module has one more factor, by reflection (Braden, and Jantzen's book II.8)."""
    for weight in restricted_weights(3, p):
        a, b = weight[0] - weight[1], weight[1]
        is_upper = a + b + 2 > p and max(a, b) < p - 1
        lower = weyl_dimension((2 * p - 4 - a - b, p - 2 - a, 0)) if is_upper else 0
        assert IrreducibleWeight(weight, p).size == weyl_dimension(weight) - lower


def test_the_dimensions_in_ranks_4_and_5():
    """Those of GL_4(F_2), which is A_8, and of GL_5(F_2), as in the Atlas of Brauer characters."""
    assert sorted(IrreducibleWeight(w, 2).size for w in restricted_weights(4, 2)) == [1, 4, 4, 6, 14, 20, 20, 64]
    weights = [(1, 1, 0, 0, 0), (2, 1, 1, 1, 0), (2, 1, 0, 0, 0), (2, 2, 1, 0, 0), (3, 2, 1, 1, 0)]
    assert [IrreducibleWeight(weight, 2).size for weight in weights] == [10, 24, 40, 74, 160]


@pytest.mark.parametrize(
    ("weight", "p"),
    [((6, 3, 0), 7), ((2, 1, 1, 0), 2), ((9, 2, -1), 3), ((3,), 5), ((12, 0), 5), ((2, 1, 0), 2**31 - 1)],
)
def test_it_is_a_representation_with_its_brauer_character(weight, p):
    module, n, generator = IrreducibleWeight(weight, p), len(weight), np.random.default_rng(0)
    pairs = (generator.integers(-9, 9, (2, n, n)) for _ in range(100))
    a, b = next(pair for pair in pairs if flint.fmpz_mat((pair[0] @ pair[1]).tolist()).det() % p)
    x, y, both = module.modulo(np.array([a, b, a @ b]), p).astype(object)
    assert (x @ y % p == both).all()
    finite = np.array([-np.eye(n, dtype=np.int64)[list(order)] for order in permutations(range(n))])
    assert [trace % p for trace in module.traces(finite)] == [int(np.trace(m)) % p for m in module.modulo(finite, p)]


def test_it_is_the_dual_weyl_module_where_that_is_irreducible():
    finite = np.array([[[0, 1, 0], [0, 0, 1], [-1, 0, 0]], [[0, 1, 0], [-1, 0, 0], [0, 0, -1]]])
    assert IrreducibleWeight((5, 2, 1), 11).traces(finite) == highest_weight((5, 2, 1)).traces(finite)
    flags = {"character": "7.2", "highest_weight": "3,1,0", "over": "F11"}
    assert space(3, 7, 3, irreducible=True, **flags).charpoly(2) == space(3, 7, 3, **flags).charpoly(2) != 1


def signed_factors(rank, level, prime, weights, **flags):
    """For each k, the irreducible factors of T(l,k) on these modules together, with the sign of their degrees."""
    counts = Counter()
    for H in (H for weight in weights for H in spaces(rank, level, highest_weight=weight, **flags)):
        for k in range(1, rank + 1):
            for factor, times in H.charpoly(prime, k).factor_list()[1]:
                counts[k, str(factor.monic())] += (-1) ** H.degree * times
    return {factor: count for factor, count in counts.items() if count}


@pytest.mark.parametrize(
    ("level", "over", "weyl", "factors"),
    [
        (5, "F7", "6,3,0", ["6,3,0", "5,3,1"]),
        (3, "F5", "6,0,0", ["6,0,0", "4,2,0"]),
        (11, "F5", "8,0", ["8,0", "4,4"]),
        (13, "F3", "6,0", ["6,0", "5,1"]),
    ],
)
def test_a_dual_weyl_module_has_the_hecke_polynomials_of_its_composition_factors(level, over, weyl, factors):
    """The long exact sequence holds over the degrees that are computed, if the subgroup has no element of order p."""
    rank, flags = weyl.count(",") + 1, {"over": over, "subgroup": "gamma1" if over == "F3" else "gamma0"}
    whole = signed_factors(rank, level, 2, [weyl], **flags)
    assert whole == signed_factors(rank, level, 2, factors, irreducible=True, **flags)
    # In the self-dual weight (6,3,0) the degrees 2 and 3 cancel in the whole, so the factors must cancel each other.
    assert signed_factors(rank, level, 2, factors[:1], irreducible=True, **flags) not in ({}, whole)


@pytest.mark.parametrize(("over", "prime"), [("F2", 3), ("F3", 2)])
def test_a_step_of_p_is_a_twist_by_frobenius(over, prime):
    flags = {"over": over, "character": "7.3"}
    for degree in (1, 2):
        twisted = space(2, 7, degree, sym=int(over[1]), irreducible=True, **flags)
        assert twisted.charpoly(prime) == space(2, 7, degree, sym=1, **flags).charpoly(prime)
    assert space(2, 7, 1, sym=1, **flags).dimension > 0


def test_the_flow_and_the_zig_zag_agree():
    flags = {"sym": 6, "over": "F5", "irreducible": True}
    H = space(2, 7, 1, **flags)
    assert H.label == "SL2-7.1-w6.0-F5-Irr-H1" and H.dimension > 0
    assert H.charpoly(2) == space(2, 7, 1, method="zigzag", **flags).charpoly(2)


def test_the_dual_lies_in_the_dual_weight():
    flags = {"over": "F7", "irreducible": True}
    own = space(3, 3, 3, highest_weight="6,2,0", **flags).eigenspaces("2")
    duals = {each.label: each for each in space(3, 3, 3, highest_weight="6,4,0", **flags).eigenspaces("2")}
    assert [duals[each.result.dual].result.dual for each in own] == [each.label for each in own] != []


def test_a_range_of_primes_leaves_out_the_characteristic():
    result = space(2, 1, 1, sym=8, over="F5", irreducible=True, primes="2-7", k=1).result()
    assert [each.operator.prime for each in result.operators] == ["2", "3", "7"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ({"over": "Q"}, "add a prime field"),
        ({"over": "Z"}, "add a prime field"),
        ({"primes": 7}, r"T\(7,1\) is not defined with --irreducible"),
        ({"tm": 14}, "prime to the characteristic 7"),
        ({"level": 7, "u_primes": 7}, "prime to the characteristic 7"),
        ({"ring": "Q(i)"}, "is for the ring Z"),
        ({"highest_weight": None, "representation": lambda g: g}, "give only one"),
        ({"highest_weight": "restricted", "over": "Q"}, "add --over Fp"),
    ],
)
def test_what_has_no_irreducible_module_is_refused(flags, words):
    with pytest.raises(RequestError, match=words):
        spaces(2, **{"highest_weight": "8,0", "over": "F7", "irreducible": True, **flags})


@pytest.mark.parametrize("weight", ["restricted", "10000000,0,0", "30000,15000,0"])
def test_what_is_too_large_is_refused(weight):
    with pytest.raises(TooLargeError):
        spaces(3, highest_weight=weight, over="F31991", irreducible=True)
