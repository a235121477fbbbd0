"""Forms that start from a catalogue which the user names. Nothing here reads one unasked."""

import importlib
import os
from dataclasses import replace
from typing import Protocol

from welltempered.errors import RequestError
from welltempered.family import Family
from welltempered.newforms.tasks import FormTask, operators_for
from welltempered.properties.congruent_forms import Congruences
from welltempered.properties.describe import redescribed
from welltempered.properties.stored import only_at
from welltempered.results import FormResult, NewspaceResult, with_embedding_numbers

# The mathematics knows no storage, so the reader is given by its address, as the kinds of ring are.
_READER = "welltempered_db.named"


class Catalogue(Protocol):
    """Where stored newspaces are looked up."""

    def newspace(self, family: Family) -> tuple[NewspaceResult, bytes] | None:
        """A family's newspace with its saved eigenvectors, which may be empty. None where it is not stored."""

    def congruences(self, form: FormResult, most_degree: int) -> Congruences:
        """The congruences of a form with the stored ones, in Hecke fields up to this degree."""


def catalogue_named(name: object) -> Catalogue:
    """The catalogue at a path, or the shipped atlas for the word `atlas`."""
    if not isinstance(name, str | os.PathLike):
        raise RequestError("catalogue must be the path of a catalogue or of an atlas, or the word 'atlas'")
    found: Catalogue = importlib.import_module(_READER).StoredForms(name)
    return found


def bare(form: FormResult) -> FormResult:
    """The form with its label and field alone."""
    return FormResult(form.label, form.family, form.dimension, form.field_polynomial)


def from_stored(form: FormResult, task: FormTask) -> FormResult | None:
    """What the task asks of a stored form, with no solving. None where the form lacks one of its primes."""
    wanted, known = set(operators_for(task, form)), form.operators
    wanted.update(task.kept[task.only or 0] if task.kept else ())
    if not wanted <= known:
        return None
    if not task.primes and not wanted and not task.lfunction:
        return bare(form)
    without_lfunctions = replace(form, lfunction_shape=None, lfunctions=())
    if wanted == known and (form.lfunction_shape or not task.lfunction):
        return form if task.lfunction else without_lfunctions
    fewer = only_at(without_lfunctions, wanted, task.primes)
    order = [each.embedding for each in with_embedding_numbers(form.lfunctions) if each.embedding]
    return redescribed(fewer, task.lfunction, order)
