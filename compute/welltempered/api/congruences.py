"""What `Form.congruences` does with its arguments."""

from functools import partial
from typing import TYPE_CHECKING

from welltempered.api.stopping import LONG_SECONDS, stoppably
from welltempered.api.stored import catalogue_named
from welltempered.errors import RequestError
from welltempered.properties.congruent_forms import MOST_DEGREE, Congruences, congruences_between
from welltempered.reading.typed import whole_number

if TYPE_CHECKING:
    from welltempered.api.forms import Form


def congruences_of(
    form: "Form", other: "Form | None", among: object, primes: object, most_degree: object
) -> Congruences:
    """The congruences of a form with another, or with those of the catalogue `among`."""
    if (other is None) == (among is None):
        raise RequestError("give either another form, or among= with a catalogue or the word 'atlas'")
    if other is None:
        most = MOST_DEGREE if most_degree is None else whole_number(most_degree, "--most-degree", least=1)
        search = partial(catalogue_named(among).congruences, form.result(primes, lfunction=False), most)
        return stoppably(LONG_SECONDS, search)
    if most_degree is not None:
        raise RequestError("--most-degree limits only the search of a catalogue: drop it, or give --among")
    if (form.family.ring, form.family.rank) != (other.family.ring, other.family.rank):
        raise RequestError(f"{form.label} and {other.label} differ in rank or ring: give two forms of one GL_n")
    results = [each.result(primes, lfunction=False) for each in (form, other)]
    seconds = LONG_SECONDS if max(form.dimension, other.dimension) > MOST_DEGREE else 0
    return stoppably(seconds, partial(congruences_between, *results))
