"""Ranges on all cores: the order, the errors, the memory, and the same results as on one."""

import os
import time

import psutil
import pytest
from click.testing import CliRunner

import welltempered as wt
from welltempered import processes
from welltempered.api import spaces
from welltempered.api.ranges import described
from welltempered.errors import ComputationError, RequestError
from welltempered.newforms import spaces as newspaces
from welltempered.newforms.tasks import form_estimate
from welltempered.processes import Job, side_by_side
from welltempered.request.forms import parse_forms
from welltempered_catalogue.cli import main


@pytest.fixture(autouse=True)
def three_cores(monkeypatch):
    monkeypatch.setenv("WELLTEMPERED_THREADS", "3")
    monkeypatch.setattr(processes, "WARMING_SECONDS", -1)
    before = set(psutil.Process().children())
    yield
    assert set(psutil.Process().children()) <= before


def span(seconds):
    start = time.monotonic()
    time.sleep(seconds)
    return start, time.monotonic()


def test_results_keep_their_order_and_come_from_several_processes():
    found = list(side_by_side(lambda x: (span(x % 3 / 100), x, os.getpid()), map(Job, range(12))))
    assert [x for _, x, _ in found] == list(range(12)) and len({pid for _, _, pid in found} - {os.getpid()}) == 3


def test_quick_jobs_of_one_kin_share_a_worker_and_an_error_among_them_keeps_its_place():
    jobs = (Job(x, 0.1, kin=x // 3) for x in range(-9, 3))
    results = side_by_side(lambda x: (span(0.01), 1 / (x - 1), os.getpid()), jobs)
    workers = [next(results)[2] for _ in range(10)]
    assert len(set(workers[:9])) == 3 and all(len(set(workers[i : i + 3])) == 1 for i in (0, 3, 6))
    with pytest.raises(ZeroDivisionError):
        next(results)


def test_results_stream_and_closing_ends_the_workers():
    results = side_by_side(span, map(Job, [0, 600, 600, 600]))
    assert next(results)
    results.close()


@pytest.mark.parametrize(
    ("fault", "error"), [(lambda: 1 / 0, ZeroDivisionError), (lambda: os._exit(1), ComputationError)]
)
def test_an_error_comes_after_the_results_before_it(fault, error):
    results = side_by_side(lambda x: span(x) if x else fault(), map(Job, [0.1, 0, 600]))
    assert next(results)
    with pytest.raises(error):
        next(results)


@pytest.mark.parametrize("count", [1, 5])
def test_a_refusal_in_the_list_comes_after_the_results_before_it(count):
    def jobs():
        yield from map(Job, range(count))
        raise RequestError("too large")

    found = []
    with pytest.raises(RequestError, match="too large"):
        for result in side_by_side(abs, jobs()):
            found.append(result)
    assert found == list(range(count))


def test_jobs_that_do_not_fit_together_take_turns_with_all_the_cores():
    jobs = [Job(0.03, seconds=10, bytes=1e9)] * 3
    found = list(side_by_side(lambda x: (span(x), os.environ["WELLTEMPERED_THREADS"]), jobs, memory=2e9))
    times = [each for pair, _ in found for each in pair]
    assert times == sorted(times) and {cores for _, cores in found} == {"3"}


@pytest.mark.parametrize(
    "command",
    [
        "forms --rank 2 --level 11,14,22,44,99,121 --primes 2-5",
        "forms --rank 2 --level 11,14,22,44,99,121 --json --limit-time 1h",
        "hecke --rank 2 --level 11-15 --primes 2-3",
    ],
)
def test_a_command_prints_the_same_as_on_one_core(command, monkeypatch):
    several = CliRunner().invoke(main, command.split())
    monkeypatch.setenv("WELLTEMPERED_THREADS", "1")
    assert several.exit_code == 0 and several.stdout == CliRunner().invoke(main, command.split()).stdout
    assert "forms" not in command or "twist" in several.stdout


def test_a_loop_over_spaces_is_computed_ahead_and_only_once(monkeypatch):
    def loop(listed):
        return [(H.dimension, H.charpoly(29)) for H in listed]

    here, own = [], spaces.compute_matrices
    monkeypatch.setattr(spaces, "compute_matrices", lambda task, module: here.append(task.family) or own(task, module))
    found = loop(listed := wt.spaces(2, "11-22", "0-1"))
    assert {family.level for family in here} == {"11", "12"}
    monkeypatch.setattr(processes.Child, "fork", None)
    assert loop(listed) == found
    monkeypatch.setenv("WELLTEMPERED_THREADS", "1")
    assert loop(wt.spaces(2, "11-22", "0-1")) == found


def test_a_guess_that_fails_is_no_error_of_the_loop():
    found = [H.hecke_matrix(5).trace() if H.family.level != "15" else None for H in wt.spaces(2, "11-17", 1)]
    assert (found[0], found[4], found[6]) == (8, None, 2)


def test_a_lower_level_is_solved_once_by_all_the_workers(monkeypatch, tmp_path):
    def logged(family):
        with (tmp_path / "solved").open("a") as file:
            print(family.level, file=file)
        return own(family)

    command, own = (
        "forms --ring Q(sqrt(5)) --rank 2 --level 31.1,124.1,155.1,279.1 --primes 2-30 --json",
        newspaces.from_matrices,
    )
    monkeypatch.setenv("WELLTEMPERED_THREADS", "1")
    alone = CliRunner().invoke(main, command.split())
    newspaces.newspace.cache_clear()
    monkeypatch.setattr(newspaces, "from_matrices", logged)
    family = next(parse_forms("F2-Qsqrt5-31.1.a-a").tasks())
    assert list(processes.Crew(lambda task: described(task).space.new).results([Job(family)])) == [1]
    monkeypatch.setenv("WELLTEMPERED_THREADS", "3")
    assert CliRunner().invoke(main, command.split()).stdout == alone.stdout and '"multiplicity": 2' in alone.stdout
    # Its own task solves it again for the eigenvectors, but does not split it.
    assert (tmp_path / "solved").read_text().split().count("31.1") == 1


def test_the_forms_of_a_range_come_with_their_primes_and_can_get_more(monkeypatch):
    listed = wt.forms(2, "11-15,23", primes="2-30")
    alone = [wt.form(form.label, primes="2-30") for form in listed]
    with monkeypatch.context() as patch:
        patch.setattr("welltempered.api.forms.compute_forms", None)
        found = [form.result() for form in listed]
    assert len(found) == 4 and found == [form.result() for form in alone]
    assert listed[0].eigenvalue(997) == 38 and listed[3].result("2-3,101") == alone[3].result("2-3,101")


def test_an_estimate_counts_lfunctions_and_counts_shared_work_once():
    plain, more = (parse_forms(rank=2, level=2003, primes="2-350", lfunction=each) for each in (False, True))
    assert more.total_seconds() > 10 * plain.total_seconds()
    hilbert = parse_forms(ring="Q(sqrt(5))", rank=2, level="1-100")
    assert hilbert.total_seconds() < sum(form_estimate(task).seconds for task in hilbert.tasks()) / 3
