"""The representation that belongs to a form, under the name that the Galois search gives it in a space."""

from dataclasses import replace

from welltempered.family import slug
from welltempered.galois.search.names import representation
from welltempered.newforms.grounds.table import ground_of
from welltempered.results import FormResult, Representation, Summand


def representation_of(form: FormResult) -> Representation | None:
    """None without primes, since a lift is named by what it comes from."""
    family = form.family
    if form.facts is None:
        return None
    if (family.ring, family.rank) == ("Z", 2):
        return representation([Summand("newform", 2, "1.1", 0, form.label)])
    for lift in form.facts.lifts:
        if lift.kind == "sym2" and lift.form:
            return representation([Summand("sym2", 3, lift.character, 0, lift.form)])
        if lift.kind == "base change":
            rho, written = representation([Summand("newform", 2, lift.character, 0, lift.form)]), r"(\text{"
            # A Hilbert form may be found over quaternions, but its representation is one of the field.
            ambient = ground_of(family).ambient(family).ring
            ring = ambient if ambient.endswith("lattice=all") else family.ring
            label, name = rho.label.replace("-", f"-{slug(ring)}-", 1), rho.name.replace("(", "BC(")
            return replace(rho, label=label, name=name, latex=rho.latex.replace(written, r"\mathrm{BC}" + written))
    return representation([Summand("unmatched", family.rank, form=form.label)])
