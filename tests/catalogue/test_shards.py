"""Shards share out the jobs of a fill: each job once, in balance, whatever a catalogue or a cache holds."""

from collections import Counter

import pytest

from welltempered.family import ComplexKey
from welltempered_catalogue.fill.jobs import list_jobs
from welltempered_catalogue.fill.plan import parse_fill
from welltempered_catalogue.fill.shards import Shard

REQUESTS = [
    {"rank": 3, "level": "2-40", "primes": "2-3"},
    {"rank": 3, "level": "30-45", "primes": "5-7", "degree": 3},
    {"forms": True, "rank": 2, "level": "1-120", "primes": "2-20"},
]


def jobs(requests, shard=None):
    found = list_jobs([parse_fill(flags) for flags in requests], None, shard=shard)
    built = {job.work for job in found if isinstance(job.work, ComplexKey)}
    assert all(built >= set(job.needs) for job in found)
    return [job for job in found if job.work not in built]


def listed(bench, path, shard):
    lines = bench.run("fill", path, *bench.request, "--shard", shard, "--dry-run").stdout.splitlines()
    return {line.split()[0] for line in lines if line.startswith("SL3")}


def test_each_job_is_in_one_shard_and_the_shards_are_balanced():
    shares = [jobs(REQUESTS, Shard(number, 3)) for number in (1, 2, 3)]
    assert Counter(job.label for share in shares for job in share) == Counter(job.label for job in jobs(REQUESTS))
    subjects = [{job.subject for job in share} for share in shares]
    assert sum(map(len, subjects)) == len(set().union(*subjects))
    seconds = [sum(job.seconds for job in share) for share in shares]
    assert max(seconds) < 1.15 * min(seconds)
    assert {job.subject for job in jobs(REQUESTS[::-1], Shard(2, 3))} == subjects[1]


def test_a_share_does_not_depend_on_the_catalogue_or_the_cache(filled, tmp_path, monkeypatch):
    shares = [listed(filled, tmp_path / "new.db", f"{number}/2") for number in (1, 2)]
    lacking = {"SL3-7.6", "SL3-7.1", "SL3-5.1", "SL3-2.1"}
    for family in lacking:
        filled.remove(family)
    assert [listed(filled, filled.path, f"{number}/2") for number in (1, 2)] == [share & lacking for share in shares]
    monkeypatch.setenv("WELLTEMPERED_CACHE", str(tmp_path / "empty"))
    monkeypatch.setenv("WELLTEMPERED_THREADS", "7")
    assert listed(filled, tmp_path / "new.db", "1/2") == shares[0]


def test_a_shard_with_no_jobs_leaves_a_catalogue_to_merge(bench):
    assert "nothing to do" in bench.fill("--shard", "500/500").stdout
    assert bench.ask("SELECT count(*) FROM spaces") == [(0,)]


@pytest.mark.parametrize(
    ("typed", "words"),
    [("0/4", "from 1 to 4"), ("5/4", "from 1 to 4"), ("1/0", "from 1 to 1000000"), ("3", "3/40"), ("/4", "3/40")],
)
def test_a_wrong_shard_is_refused(bench, typed, words):
    assert words in bench.fill("--shard", typed, status=2).stderr and not bench.path.exists()
