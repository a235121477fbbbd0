"""From the Hecke matrices of a space to its eigenspaces, with their fields, Hecke polynomials and representations."""

from collections.abc import Sequence
from dataclasses import replace

from welltempered.arithmetic.character_orbits import letters
from welltempered.coefficients.user_modules import own_module
from welltempered.galois.search.names import representation
from welltempered.galois.theory import SpaceSource, Theory, Unweighted
from welltempered.newforms.occurrences import forms_in
from welltempered.results import EigenspaceResult, Match, SpaceResult
from welltempered.rings.table import ring_of
from welltempered.runtime import report
from welltempered.systems.polynomials import hecke_polynomials
from welltempered.systems.spectrum import Spectrum, spectrum
from welltempered.systems.systems import SystemOrbit


def theory_of(space: SpaceResult, systems: Spectrum, labels: Sequence[str], lower: SpaceSource | None) -> Theory:
    """The one place that chooses by the ring."""
    ring = ring_of(space.family.ring)
    # Over Z a nebentype's ring is taken as an abelian group, where no root of unity can be named.
    if own_module(space.family) or space.field.order != ring.base_field(space.family).order:
        return Unweighted(space, systems, labels, lower)
    theory: Theory = ring.theory(space, systems, labels, lower)
    return theory


def _of_form(match: Match, form: str, twist: int) -> Match:
    """For a system that is one cusp form. If nothing else names it, it is named by its label."""
    first, *others = match.representations
    if [summand.kind for summand in first.summands] == ["unmatched"]:
        first = representation([replace(first.summands[0], form=form, twist=twist or None)])
    return replace(match, representations=(first, *others), cuspidal_candidate=True)


def _eigenspace(
    theory: Theory, orbit: SystemOrbit, label: str, forms: tuple[str, ...], is_cuspidal: bool
) -> EigenspaceResult:
    field, space = orbit.hecke_field, theory.space
    match = theory.match(orbit) if theory.lower is not None else None
    if match and is_cuspidal and len(forms) == 1:
        match = _of_form(match, forms[0], theory.highest_weight[-1])
    # There is no Frobenius at the characteristic.
    p, operators = space.field.characteristic, theory.spectrum.operators
    factors = (f for f in theory.local_factors(orbit) if f.is_complete and not (p and f.norm % p == 0))
    # The T(l,k) are normal on cusp forms. Elsewhere a repeated system is semisimple only as far as reductions show.
    is_normal = is_cuspidal and all(operator.kind == "T" for operator in operators)
    is_proved = bool(p) or orbit.multiplicity == 1 or not orbit.semisimple or is_normal
    dual, self_dual = theory.dual(orbit, match)
    return EigenspaceResult(
        label=label,
        dimension=orbit.degree * orbit.multiplicity,
        field_polynomial=field.polynomial_text,
        field_degree=orbit.degree,
        multiplicity=orbit.multiplicity,
        semisimple=orbit.semisimple,
        eigenvalues=tuple(orbit.texts.items()),
        hecke_polynomials=hecke_polynomials(orbit, factors),
        dual=dual,
        self_dual=self_dual,
        match=match,
        torsion_prime=space.field.characteristic or None if space.family.is_integral else None,
        forms=forms,
        status="proved" if is_proved else "checked",
    )


def eigenspaces(space: SpaceResult, lower: SpaceSource | None, first: int = 0) -> tuple[EigenspaceResult, ...]:
    """The Galois orbits of common generalised eigenspaces of the space's matrices.

    `lower` computes the other spaces that the search needs; without it there is no search. The matrices lie over
    `space.field`. For the torsion modulo p of a space over Z, pass the space with that field and with the matrices on
    the torsion, and as `first` the number of eigenspaces that already have letters.
    """
    systems = spectrum(space)
    labels = [f"{space.label}-{letters(first + i)}" for i in range(len(systems.orbits))]
    theory, results = theory_of(space, systems, labels, lower), list[EigenspaceResult]()
    for orbit, label, forms in zip(systems.orbits, labels, forms_in(space, systems), strict=True):
        results.append(_eigenspace(theory, orbit, label, *forms))
        report("eigenspaces", len(results), len(labels))
    return tuple(results)
