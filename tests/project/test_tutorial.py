"""The tutorial from top to bottom, and the files that publish a snapshot. Both end at the BibTeX of a running site."""

import configparser
import doctest
import html
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import httpx
import yaml

import welltempered

ROOT = Path(__file__).parents[2]
PROGRAM = Path(sys.executable).with_name("welltempered")
USUAL = "http://127.0.0.1:8001/"
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def assert_shown(expected, found):
    assert doctest.OutputChecker().check_output(expected, found, FLAGS), found


@contextmanager
def serving(arguments):
    """On any free port. Gives the first line of output."""
    with subprocess.Popen([PROGRAM, *arguments, "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline()
        finally:
            server.terminate()


def bibtex(address, **headers):
    page = httpx.get(address, headers=headers, trust_env=False, timeout=120).raise_for_status().text
    return "".join(html.unescape(each) + "\n" for each in re.findall(r'id="bibtex[^"]*">(.*?)</pre>', page, re.S))


def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    text, names, url = (ROOT / "docs/tutorial.md").read_text(), {}, None
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", text, re.M | re.S)
    assert [kind for kind, _ in blocks if kind not in ("console", "python")] == ["sh", "bibtex"]
    with ExitStack() as servers:
        for kind, block in blocks[1:]:
            if kind == "python":
                test = doctest.DocTestParser().get_doctest(block, names, "tutorial", "tutorial.md", 0)
                assert doctest.DocTestRunner(optionflags=FLAGS, verbose=False).run(test, clear_globs=False).failed == 0
                names = test.globs
            elif kind == "bibtex":
                assert_shown(block, bibtex(re.search(r"<(http.*?)>", text)[1].replace(USUAL, url)).replace(url, USUAL))
            for command, expected in re.findall(r"^\$ welltempered (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
                if command.startswith("serve"):
                    line = servers.enter_context(serving(shlex.split(command)))
                    url = re.search(r"http://\S+", line)[0]
                    assert_shown(expected, line.replace(url, USUAL))
                else:
                    assert_shown(expected, subprocess.check_output([PROGRAM, *shlex.split(command)], text=True))


def test_the_service_serves_a_snapshot_under_the_public_address(tmp_path):
    folder, unit = ROOT / "scripts/publish", configparser.ConfigParser()
    unit.read(folder / "welltempered-site.service")
    program, *arguments, _, port = shlex.split(unit["Service"]["ExecStart"])
    assert f"reverse_proxy 127.0.0.1:{port}" in (folder / "Caddyfile").read_text()
    assert arguments[-1] in (ROOT / "docs/site.md").read_text()
    snapshot = tmp_path / "catalogue.db"
    subprocess.run([PROGRAM, "export", ROOT / "tests/catalogue/formats/format_2.sqlite", snapshot], check=True)
    snapshot.chmod(0o444)
    with serving([*arguments[:-1], snapshot]) as line:
        # What Caddy sends with a request.
        found = bibtex(
            re.search(r"http://\S+", line)[0] + "11.2.a.a", Host="example.org", **{"X-Forwarded-Proto": "https"}
        )
    assert r"\url{https://example.org/11.2.a.a}" in found
    if shutil.which("systemd-analyze"):
        own = tmp_path / "welltempered-site.service"
        own.write_text((folder / own.name).read_text().replace(program, os.fspath(PROGRAM)))
        checked = subprocess.run(["systemd-analyze", "verify", own], capture_output=True, text=True)
        assert checked.returncode == 0 and "welltempered" not in checked.stderr, checked.stderr


def test_the_citation_file_has_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == welltempered.__version__
