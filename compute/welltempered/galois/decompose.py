"""From the Hecke matrices of a space to its eigenspaces, with their fields, Hecke polynomials and representations."""

from collections.abc import Sequence
from dataclasses import replace

from welltempered.arithmetic.character_orbits import letters
from welltempered.coefficients.user_modules import own_module
from welltempered.galois.search.names import representation
from welltempered.galois.theory import Setting, SpaceSource, Theory, Unweighted
from welltempered.newforms.ambient import ambient, cuspidal_degrees
from welltempered.newforms.occurrences import forms_in
from welltempered.results import EigenspaceResult, HeckePolynomial, Match, ProofStatus, SpaceResult
from welltempered.rings.table import ring_of
from welltempered.runtime import report
from welltempered.systems.polynomials import hecke_polynomials
from welltempered.systems.spectrum import Spectrum, spectrum
from welltempered.systems.systems import HeckeSystem


def theory_of(
    space: SpaceResult | Setting, systems: Spectrum, labels: Sequence[str], lower: SpaceSource | None
) -> Theory:
    """The theory that names the systems of a space, which is its ring's."""
    ring = ring_of(space.family.ring)
    # Over Z a nebentype's ring is taken as an abelian group, where no root of unity can be named.
    if own_module(space.family) or space.field.order != ring.base_field(space.family).order:
        return Unweighted(space, systems, labels, lower)
    theory: Theory = ring.theory(space, systems, labels, lower)
    return theory


def match_of_form(system: HeckeSystem) -> Match | None:
    """The outcome of the search for a cusp form, from its system of the T(l,k) at some good primes."""
    whole, degree = ambient(system.family), cuspidal_degrees(system.family)[-1]
    setting = Setting(ring_of(whole.ring).transfer(whole) or whole, degree, system.field)
    return theory_of(setting, Spectrum(system.operators, (system,)), [""], None).match(system)


def _with_form(match: Match, form: str, twist: int) -> Match:
    """The match of a system that is one cusp form. If nothing else names it, the form's label does."""
    first, *others = match.representations
    if [summand.kind for summand in first.summands] == ["unmatched"]:
        first = representation([replace(first.summands[0], form=form, twist=twist or None)], first.base_ring)
    return replace(match, representations=(first, *others), cuspidal_candidate=True)


def _proof_status(system: HeckeSystem, is_cuspidal: bool) -> ProofStatus:
    """Only the claim that a repeated system in characteristic 0 is semisimple may rest on reductions alone."""
    if system.field.characteristic or system.multiplicity == 1 or not system.semisimple:
        return "proved"
    # The T(l,k) are normal on cusp forms.
    return "proved" if is_cuspidal and all(operator.kind == "T" for operator in system.operators) else "checked"


def _hecke_polynomials(theory: Theory, system: HeckeSystem) -> tuple[HeckePolynomial, ...]:
    """The Hecke polynomials that are known in full. There is no Frobenius at the characteristic."""
    p = system.field.characteristic
    complete = (local for local in theory.local_factors(system) if local.is_complete)
    return hecke_polynomials(system, (local for local in complete if p == 0 or local.norm % p != 0))


def _eigenspace(
    theory: Theory, system: HeckeSystem, label: str, forms: tuple[str, ...], is_cuspidal: bool
) -> EigenspaceResult:
    """`forms` have the system's eigenvalues, and `is_cuspidal` says that nothing else does."""
    match = theory.match(system) if theory.lower is not None else None
    if match and is_cuspidal and len(forms) == 1:
        match = _with_form(match, forms[0], theory.highest_weight[-1])
    dual, self_dual = theory.dual(system, match)
    p = system.field.characteristic
    return EigenspaceResult(
        label=label,
        dimension=system.degree * system.multiplicity,
        field_polynomial=system.hecke_field.polynomial_text,
        field_degree=system.degree,
        multiplicity=system.multiplicity,
        semisimple=system.semisimple,
        eigenvalues=tuple(system.texts.items()),
        hecke_polynomials=_hecke_polynomials(theory, system),
        dual=dual,
        self_dual=self_dual,
        match=match,
        torsion_prime=p if p and theory.space.family.is_integral else None,
        forms=forms,
        status=_proof_status(system, is_cuspidal),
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
    for system, label, (forms, is_cuspidal) in zip(systems.orbits, labels, forms_in(space, systems), strict=True):
        results.append(_eigenspace(theory, system, label, forms, is_cuspidal))
        report("eigenspaces", len(results), len(labels))
    return tuple(results)
