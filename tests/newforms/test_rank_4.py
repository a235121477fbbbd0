"""The first cusp form of rank 4, against the paramodular form of weight 3 and level 61.

The values are those of Assaf, Ladd, Rama, Tornaria and Voight (github.com/assaferan/omf5_data at 1907b8812c).
Their T(l) is a(l,1), and a(l,2) is their second eigenvalue plus l^2 + 1.
"""

import welltempered as wt

PUBLISHED = {"2": ("-7", "12", "-7"), "3": ("-3", "1", "-3")}


def test_level_61_has_the_published_eigenvalues():
    (form,) = wt.forms(4, 61, primes=[2, 3])
    assert (form.label, form.dimension) == ("F4-61.a-a", 1)
    assert {prime: tuple(str(form.eigenvalue(prime, k)) for k in (1, 2, 3)) for prime in PUBLISHED} == PUBLISHED
