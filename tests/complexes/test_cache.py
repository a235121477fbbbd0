import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pytest

from welltempered.complexes import cache

KEY = "sample 1"


@dataclass(frozen=True)
class Sample:
    small: np.ndarray
    long: np.ndarray


def build():
    return Sample(np.arange(600).reshape(2, -1), np.array([-(10**5000), 0, 7], object))


def is_sample(entry):
    return np.array_equal(entry.small, build().small) and np.array_equal(entry.long, build().long)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("WELLTEMPERED_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def test_an_entry_is_built_once():
    cache.cached(Sample, KEY, build)
    assert is_sample(cache.cached(Sample, KEY, pytest.fail))


def test_no_damage_gives_a_wrong_entry():
    cache.cached(Sample, KEY, build)
    path = cache.path_of(KEY)
    whole = path.read_bytes()
    flipped = [whole[:i] + bytes([whole[i] ^ 0x15]) + whole[i + 1 :] for i in range(0, len(whole), 11)]
    for damaged in (b"", whole[: len(whole) // 2], *flipped):
        path.write_bytes(damaged)
        assert is_sample(cache.cached(Sample, KEY, build))
    path.write_bytes(b"junk")
    cache.cached(Sample, KEY, build)
    assert is_sample(cache.load(Sample, KEY))


def test_an_entry_under_another_name_is_not_used():
    cache.cached(Sample, KEY, build)
    cache.path_of(KEY).rename(cache.path_of("sample 2"))
    assert cache.load(Sample, "sample 2") is None


def test_a_cache_that_cannot_be_written_only_costs_time(folder):
    folder.write_text("a file where the folder should be")
    assert is_sample(cache.cached(Sample, KEY, build))


def test_processes_share_the_work(folder):
    script = """
from welltempered import engine, runtime
from welltempered.family import ComplexKey, Operator
stages = set()
with runtime.listening(lambda stage, done, total: stages.add(stage)):
    engine.prepare(ComplexKey("Z", 3, Operator("7", 1)))
print(any("well-tempered" in stage for stage in stages))
"""
    runs = [subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) for _ in range(2)]
    assert sorted(run.communicate()[0].strip() for run in runs) == ["False", "True"]
    assert not list(folder.glob("*.part"))
