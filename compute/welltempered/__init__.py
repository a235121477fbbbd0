"""Hecke operators on the cohomology of arithmetic subgroups of GL_n, by the well-tempered complex.

Start from `space`, `spaces`, `frame`, `forms`, `form` or `well_tempered_complex`.
"""

import importlib
from typing import TYPE_CHECKING

from welltempered.errors import ComputationError, RequestError, TooLargeError

if TYPE_CHECKING:
    from welltempered.api.complexes import WellTemperedComplex, well_tempered_complex
    from welltempered.api.eigenspaces import Eigenspace
    from welltempered.api.forms import Form, form, forms
    from welltempered.api.spaces import Space, frame, space, spaces
    from welltempered.rings.algebras.order_tables import division_order
    from welltempered.runtime import listening

__version__ = "0.3.0"
__all__ = [
    "ComputationError",
    "Eigenspace",
    "Form",
    "RequestError",
    "Space",
    "TooLargeError",
    "WellTemperedComplex",
    "division_order",
    "form",
    "forms",
    "frame",
    "listening",
    "space",
    "spaces",
    "well_tempered_complex",
]

# Imported on first use, so that the command starts without the mathematics.
_HOMES = {
    **dict.fromkeys(("Space", "frame", "space", "spaces"), "api.spaces"),
    **dict.fromkeys(("WellTemperedComplex", "well_tempered_complex"), "api.complexes"),
    **dict.fromkeys(("Form", "form", "forms"), "api.forms"),
    "Eigenspace": "api.eigenspaces",
    "division_order": "rings.algebras.order_tables",
    "listening": "runtime",
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'welltempered' has no attribute {name!r}")
        return getattr(importlib.import_module(f"welltempered.{_HOMES[name]}"), name)
