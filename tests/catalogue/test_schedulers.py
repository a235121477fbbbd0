"""The examples in scripts/schedulers, run as their schedulers would run them, in a home folder of their own."""

import configparser
import os
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "scripts" / "schedulers"
PLAN = 'rank = 3\nlevel = 7\nprimes = 2\ncharacter = "7.6"\n'


@pytest.fixture
def home(bench):
    home = bench.folder / "a home"
    shutil.copytree(EXAMPLES, home / "welltempered/scripts/schedulers")
    (home / "welltempered/.venv/bin").mkdir(parents=True)
    (home / "welltempered/.venv/bin/welltempered").symlink_to(bench.program)
    # A file of this name goes before the shipped plan.
    (home / "standard").write_text(PLAN)
    return home


def run_in(home, command, **variables):
    environment = {"HOME": str(home), "PATH": "/usr/bin:/bin", "WELLTEMPERED_CACHE": os.environ["WELLTEMPERED_CACHE"]}
    done = subprocess.run(command, cwd=home, env=environment | variables, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr


def dimensions(bench, path):
    return [row[0] for row in bench.query(path, "SELECT dimension FROM spaces ORDER BY degree")]


def test_cron(bench, home):
    [line] = [line for line in (EXAMPLES / "crontab").read_text().splitlines() if not line.startswith("#")]
    *_, command = line.split(maxsplit=5)
    assert "%" not in command  # cron would read it as the end of the line
    run_in(home, ["/bin/sh", "-c", command])
    assert "no faults" in (home / "welltempered-fill.log").read_text()
    assert dimensions(bench, home / "catalogue/snapshot.db") == [0, 0, 3, 0]


def test_systemd(bench, home):
    unit = configparser.ConfigParser(interpolation=None)
    unit.read_string((EXAMPLES / "welltempered-fill.service").read_text().replace("%h", str(home)))
    variables = dict(word.split("=", 1) for word in shlex.split(unit["Service"]["Environment"]))
    run_in(home, shlex.split(unit["Service"]["ExecStart"]), **variables)
    assert dimensions(bench, home / "catalogue/snapshot.db") == [0, 0, 3, 0]
    if shutil.which("systemd-analyze"):
        units = sorted(EXAMPLES.glob("welltempered-fill.*"))
        checked = subprocess.run(["systemd-analyze", "verify", *units], capture_output=True, text=True)
        assert checked.returncode == 0 and "welltempered" not in checked.stderr, checked.stderr


def test_slurm_with_a_stand_in_for_srun(bench, home):
    """The real script, with TLS, and one task on 127.0.0.1."""
    (home / "srun").write_text('#!/bin/sh\nshift\nexec "$@" --host 127.0.0.1\n')
    (home / "srun").chmod(0o755)
    path = os.pathsep.join([str(home), str(bench.program.parent), os.environ["PATH"]])
    run_in(home, [EXAMPLES / "fill.sbatch", "cluster.db", "standard"], PATH=path, SCHEDULER_HOST="127.0.0.1")
    assert dimensions(bench, home / "cluster.db") == [0, 0, 3, 0] and not list(home.glob("dask.*"))


# Runs each task of an array in turn, but for $LOST, from a copy of the script as SLURM does.
SBATCH = """#!/bin/bash
tasks=once
while [[ $1 == --* ]]; do
    echo "$1" >>options
    [[ $1 == --array=1-* ]] && tasks=$(seq "${1#--array=1-}")
    shift
done
cp "$1" spooled && shift
for task in $tasks; do
    [ "$task" = "${LOST:-}" ] || SLURM_ARRAY_TASK_ID=$task SLURM_CPUS_PER_TASK=1 ./spooled "$@" >>slurm.out 2>&1
    status=$?
done
echo "77;cluster"
exit $status
"""


def test_a_slurm_array_fills_shards_and_merges_them(bench, home):
    (home / "sbatch").write_text(SBATCH)
    (home / "sbatch").chmod(0o755)
    (home / "my plan").write_text('rank = 3\nlevel = "2-7"\ncharacter = "all"\nprimes = "2-3"\n')
    path = os.pathsep.join([str(home), str(bench.program.parent), os.environ["PATH"]])
    submit = [home / "welltempered/scripts/schedulers/submit-shards", "all.db", "my plan", "2"]
    with pytest.raises(AssertionError):
        run_in(home, submit, PATH=path, LOST="1")
    assert "1-of-2.db is missing" in (home / "slurm.out").read_text()
    assert 0 < len(dimensions(bench, home / "all.db")) < len(dimensions(bench, bench.undisturbed))
    run_in(home, submit, PATH=path)
    assert "--dependency=afterany:77" in (home / "options").read_text().split()
    assert bench.mathematics(home / "all.db") == bench.mathematics(bench.undisturbed)
