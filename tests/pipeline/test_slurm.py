"""The Slurm profile on a real one-node Slurm. Opt in with HALOFIT_LAB_TEST_SLURM=1, as root."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from support.checkouts import TINY, measurements

RUNS = ("eds_n-1_glass", "eds_n-1_grid")
THEN_LIST_JOBS = '"$@" && squeue --states=all --noheader --format="JOB %k %T %c %m %l"'


@pytest.mark.skipif(not os.getenv("HALOFIT_LAB_TEST_SLURM"), reason="set HALOFIT_LAB_TEST_SLURM=1 to start a Slurm")
def test_jobs_go_through_slurm_with_their_resources_and_give_the_same_bits(checkout, tmp_path, configfile):
    common = [*map(measurements, RUNS), *TINY, "--configfile", configfile(library=list(RUNS), threads=2)]
    command = [
        *(Path(__file__).with_name("with_slurm.sh"), "sh", "-c", THEN_LIST_JOBS, "sh"),
        *(sys.executable, "-P", "-m", "halofit_lab", "run", *common, "--workdir", tmp_path / "cluster"),
        *("--profile", "slurm", "--retries", "0", "--seconds-between-status-checks", "2"),
        # This Slurm has no accounting database.
        *("--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "2"),
    ]
    done = subprocess.run(command, env=checkout.environment, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    jobs = re.findall(r"^JOB (\S*simulate\S*) (\w+) (\d+) (\d+)M (\d+):00$", done.stdout, re.MULTILINE)
    assert len(jobs) == len(RUNS), done.stdout
    for _, state, cpus, megabytes, minutes in jobs:
        assert (state, cpus) == ("COMPLETED", "2")
        assert 1000 < int(megabytes) < 2000
        assert 10 < int(minutes) < 30

    checkout.run(*common, "--workdir", tmp_path / "local", "--cores", "1")
    for path in map(measurements, RUNS):
        assert (tmp_path / "cluster" / path).read_bytes() == (tmp_path / "local" / path).read_bytes()
