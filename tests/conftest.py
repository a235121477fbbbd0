import os

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """One-time work is done once a run, and never lands in the user's cache."""
    os.environ["WELLTEMPERED_CACHE"] = str(tmp_path_factory.mktemp("cache"))
