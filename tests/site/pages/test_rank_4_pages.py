"""The pages of forms whose Euler factors are known in part, as the atlas has them."""

import subprocess

from welltempered_db.atlas.shipped import TABLES


def test_partial_factors_in_radicals_and_the_offer_to_a_long_cycle(tmp_path, serve, program):
    path = tmp_path / "rank4.db"
    subprocess.run([program, "merge", path, TABLES / "Z" / "rank4" / "200-299.txt"], check=True)
    with serve(path) as site:
        for embedding, sign in ((1, "+"), (2, "−")):
            words = site.words("/F4-277.a-b", embedding=embedding).replace(" ", "")
            assert f"1+(8{sign}48−2)X+O(X2)" in words  # the factor at 17, without the markup of its root and power
        assert "--lfunction --long-cycle-primes 2-100" in site.words("/F4-277.a-a")
