"""A visitor's mathematics has limits of time and memory, ends when they leave, and holds up nobody else."""

import os
import socket
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return found


@pytest.fixture
def note(tmp_path, monkeypatch):
    """The file in which a process that misbehaves writes its number."""
    (path := tmp_path / "note").touch()
    monkeypatch.setenv("SABOTAGE", str(path))
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).with_name("saboteur")), prepend=os.pathsep)
    return path


@contextmanager
def visiting(site, note, address):
    """A visitor who waits for an endless page, and leaves at the end. Gives the process that makes it."""
    note.write_text("")
    with socket.create_connection((site.client.base_url.host, site.client.base_url.port)) as visitor:
        visitor.sendall(f"GET /{address}?sabotage=spin HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        yield psutil.Process(int(wait_for(note.read_text)))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_an_endless_page_holds_up_nothing_and_ends_with_its_visitor_or_server(filled, serve, note, monkeypatch):
    monkeypatch.setenv("SABOTAGE_SECONDS", "600")
    with serve(filled) as site:
        with visiting(site, note, "identify") as process:
            assert site.get("SL3-7.6-H2").text and site.search(level=7) and not has_ended(process)
        wait_for(lambda: has_ended(process))
        with visiting(site, note, "search") as process:
            (server := process.parent()).terminate()
            wait_for(lambda: has_ended(server) and has_ended(process))


def test_a_page_past_a_limit_says_so(filled, serve, note, monkeypatch):
    monkeypatch.setenv("SABOTAGE_SECONDS", "3")
    with serve(filled) as site:
        assert "too much memory" in site.words("SL3-9999.1-H2", 503, sabotage="grow")
        assert "took too long" in site.get("identify", 503, sabotage="spin", format="json").json()["errors"]["limit"]
        assert not psutil.pid_exists(int(note.read_text()))
        assert "cut off" in site.words("jump", 503, sabotage="die")
