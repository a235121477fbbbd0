"""The complex embedding under which a form is shown. One number governs its radicals and all its pictures."""

from typing import Any

from welltempered.arithmetic.numbers import totient
from welltempered.errors import RequestError
from welltempered.reading.typed import shown, whole_number
from welltempered.results import ComplexNumber
from welltempered.systems.hecke_fields import HeckeField
from welltempered_catalogue.site import arithmetic

# Past this dimension, to find the complex roots of a Hecke field would hold up other visitors.
MOST_DIMENSION = 48


def count(form: Any) -> int:
    """How many embeddings a row of `forms` has, which is the degree of its Hecke field over Q."""
    return int(totient(form["character_order"]) * form["dimension"])


def read_number(typed: str, form: Any) -> int:
    """The number of the embedding that a visitor has chosen, counted from 1. No text means the first."""
    number = whole_number(typed.strip() or 1, "embedding", least=1)
    if number > count(form):
        raise RequestError(f"embedding {shown(typed)} is too large: this form has {count(form)}")
    return number


def point(form: Any, number: int) -> dict[str, ComplexNumber]:
    """The values of z and y under the embedding with this number."""
    field = HeckeField.from_text(form["character_order"], form["field_polynomial"])
    # FLINT's precision is shared by all threads, as PARI's stack is.
    embedding = arithmetic.with_pari(field.embeddings, number)[-1]
    z, y = complex(embedding.z), complex(embedding.y)
    return {"z": (z.real, z.imag), "y": (y.real, y.imag)}
