import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def program():
    return str(Path(sys.executable).with_name("welltempered"))


@pytest.fixture
def run(program, tmp_path):
    """The installed command, in an empty folder."""

    def run(line, **options):
        return subprocess.run([program, *line.split()], capture_output=True, text=True, cwd=tmp_path, **options)

    return run
