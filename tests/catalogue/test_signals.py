"""A signal ends a fill wherever it finds it. Those that come among the jobs are in test_faults.py."""

import signal
import subprocess
import sys

import pytest

from welltempered_db import files

# The fill says when it is at the chosen step, and stays there.
STUCK = """
import sys, time
from welltempered_catalogue.cli import main
from welltempered_catalogue.fill import run

def stuck(*arguments, **options):
    print("stuck", flush=True)
    {action}

run.{step} = stuck
main(sys.argv[1:])
"""
IN_PYTHON = "while True: time.sleep(0.01)"
IN_ONE_CALL = "sum(range(10**15))"  # it holds Python's lock, as PARI does


@pytest.mark.parametrize(
    ("step", "action", "number", "words"),
    [
        ("describe_pending", IN_PYTHON, signal.SIGTERM, "Stopped by SIGTERM"),
        ("describe_pending", IN_ONE_CALL, signal.SIGTERM, "stopped by a signal"),
        ("list_jobs", IN_ONE_CALL, signal.SIGHUP, "stopped by a signal"),
    ],
)
def test_a_signal_ends_the_work_before_and_after_the_jobs(filled, step, action, number, words):
    script = STUCK.format(step=step, action=action)
    command = sys.executable, "-c", script, "fill", filled.path, *filled.request
    fill = filled.spawn(*command, stderr=subprocess.STDOUT, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
    filled.wait_for(lambda: fill.stdout.readline() == "stuck\n")
    with pytest.raises(subprocess.TimeoutExpired):
        fill.wait(0.1)
    fill.send_signal(number)
    assert fill.wait(30) == 128 + number and words in fill.stdout.read()
    assert not files.has_writer(filled.path)
    assert filled.mathematics(filled.path) == filled.mathematics(filled.undisturbed)


def test_a_signal_ends_the_wait_for_another_fill(filled):
    with files.writer_lock(filled.path):
        fill = filled.start_fill()
        assert "waiting" in fill.stderr.readline()
        fill.terminate()
        assert fill.wait(30) == 143 and "Stopped by SIGTERM" in fill.stdout.read()
