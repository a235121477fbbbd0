"""A child holds nothing of its parent's but memory, and its end is always noticed."""

import fcntl
import os
import signal
import subprocess
import threading
import time

import pytest

from welltempered.api.stopping import Stoppable
from welltempered.child import Child, ChildDiedError
from welltempered.complexes import cache

LONG = 100  # seconds of an estimate, so that the call is made in a child


def process_number(state):
    return os.getpid()


def take_lock(state):
    with cache._locked("retract of a test"):
        return "taken"


def test_a_kept_child_does_not_hold_the_pipes_of_its_caller():
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as cat:
        kept = Stoppable(None)
        child = kept.call(LONG, process_number)
        assert cat.communicate(b"read to the end", timeout=30)[0] == b"read to the end"
    assert kept.call(LONG, process_number) == child != os.getpid()


def test_a_child_does_not_wait_for_a_lock_that_it_inherited():
    is_held, may_go = threading.Event(), threading.Event()

    def hold():
        with cache._locked("retract of a test"):
            is_held.set()
            may_go.wait()

    (holder := threading.Thread(target=hold)).start()
    is_held.wait()
    child = Child.fork(lambda pipe: pipe.send(take_lock(None)))
    may_go.set()
    holder.join()
    assert child.connection.poll(30) and child.receive() == "taken"
    child.end()


def test_a_child_reads_an_open_file_without_keeping_its_lock(tmp_path):
    (path := tmp_path / "table").write_text("first second")
    with path.open("rb", buffering=0) as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        file.read(6)
        child = Child.fork(lambda pipe: (pipe.send(file.read()), pipe.recv()))
        assert child.receive() == b"second" == file.read()
    with path.open() as again:
        fcntl.flock(again, fcntl.LOCK_EX | fcntl.LOCK_NB)
    assert child.is_alive
    child.end()


@pytest.mark.parametrize(
    ("serve", "status", "words"),
    [
        (lambda pipe: os._exit(3), 3, "exited with 3"),
        (lambda pipe: os.kill(os.getpid(), signal.SIGKILL), -9, "was ended by signal 9"),
        (lambda pipe: None, 0, "exited with 0"),
    ],
)
def test_a_death_is_reported_with_its_cause(serve, status, words):
    child = Child.fork(serve)
    with pytest.raises(ChildDiedError, match=words):
        child.receive()
    child.send("to nobody")
    assert (child.status, child.is_alive) == (status, False)


def test_only_its_parent_ends_a_child():
    sleeper = Child.fork(lambda pipe: time.sleep(600))
    sibling = Child.fork(lambda pipe: pipe.send((sleeper.end(), sleeper.is_alive)))
    assert sibling.receive() == (None, False) and sleeper.is_alive
    for child in (sleeper, sleeper, sibling):
        child.end()
    assert sleeper.status == -signal.SIGKILL
