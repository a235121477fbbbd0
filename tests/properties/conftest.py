import pytest

from welltempered.family import Family
from welltempered.newforms.scope import ground_of
from welltempered.newforms.spaces import newspace
from welltempered.newforms.tasks import FormTask
from welltempered.properties.describe import describe_forms


@pytest.fixture(scope="session")
def task_of():
    def task(rank, character, *weight, ring="Z", bound=7, lfunction=False, only=None):
        family = Family(rank, character.rpartition(".")[0], character, "GL", ring=ring, highest_weight=weight)
        primes = ground_of(family).primes_up_to(bound)
        return FormTask(family, tuple(primes), lfunction, only)

    return task


@pytest.fixture(scope="session")
def forms_of(task_of):
    def forms(*arguments, **keywords):
        task = task_of(*arguments, **keywords)
        return describe_forms(newspace(task.family), task).forms

    return forms
