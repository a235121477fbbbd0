"""The representation that belongs to a form, under the name that the Galois search gives it in a space."""

from welltempered.galois.search.names import TRIVIAL_LABEL, representation
from welltempered.newforms.ambient import ambient, is_definite
from welltempered.newforms.scope import is_classical
from welltempered.results import FormResult, Representation, Summand


def representation_of(form: FormResult) -> Representation | None:
    """The Galois representation of a form. None for a form without primes, since a lift is named by its source."""
    family = form.family
    if form.facts is None:
        return None
    if is_classical(family):
        return representation([Summand("newform", 2, TRIVIAL_LABEL, 0, form.label)])
    for lift in form.facts.lifts:
        if lift.kind == "sym2" and lift.form:
            return representation([Summand("sym2", 3, lift.character, 0, lift.form)])
        if lift.kind == "base change":
            # A Hilbert form may be found over quaternions, but its representation is one of the field.
            ring = family.ring if is_definite(family) else ambient(family).ring
            return representation([Summand("newform", 2, lift.character, 0, lift.form)], ring)
    return representation([Summand("unmatched", family.rank, form=form.label)], family.ring)
