"""A user's subclass of `Theory`, written against the released methods."""

from welltempered.arithmetic.pari import pari
from welltempered.family import Family
from welltempered.galois.decompose import eigenspaces
from welltempered.galois.theory import Theory
from welltempered.results import Match, Representation, Summand
from welltempered.rings.table import ring_of


class OwnTheory(Theory):
    def central_value(self, prime):
        return pari()(int(prime))

    def dual(self, orbit, match):
        return self.labels[self.spectrum.orbits.index(orbit)], True

    def match(self, orbit):
        (local,) = self.local_factors(orbit)
        trace = orbit.as_constant(self.eigenvalues(orbit, local.prime)[1])
        rho = Representation("rho-e0_own", f"own({trace})", "own", (Summand("own", len(self.hodge_tate)),))
        return Match("unique", self.primes, (rho,))


def test_its_methods_are_called_and_may_call_the_others(space_with, monkeypatch):
    monkeypatch.setattr(type(ring_of("Z")), "theory", OwnTheory)
    (found,) = eigenspaces(space_with(Family(2, "11", "11.1"), {(2, 1): "[-2]"}), lambda task: ())
    assert (found.match.representations[0].name, found.match.primes) == ("own(-2)", ("2",))
    assert (found.hecke_polynomials[0].polynomial, found.dual) == ("1 + 2*X + 4*X^2", found.label)
