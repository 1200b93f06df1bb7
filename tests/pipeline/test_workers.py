"""A job that a worker takes behaves as one in a process of its own."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numba
import psutil
import pytest
from numba.core import event

from halofit_lab.io.lock import hold_lock
from halofit_lab.pipeline.locations import PACKAGE
from halofit_lab.steps.running.compiling import compiling_in_turn
from halofit_lab.steps.running.workers import FOLDER_VARIABLE, SERVE, running_workers
from support.checkouts import Checkout

COMMAND = [sys.executable, "-P", str(PACKAGE / "steps" / "__main__.py")]
OUT = Path("results/p/run.json")


@pytest.fixture
def worker(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with running_workers(COMMAND, 1, ["simulate"]):
        deadline = time.monotonic() + 30  # A new process has no command line until the kernel has loaded it.
        while not (found := [child for child in psutil.Process().children() if SERVE in child.cmdline()]):
            assert time.monotonic() < deadline, "no worker started"
            time.sleep(0.01)
        yield found[0]


def start_job(threads=1, **settings):
    files = {"out": str(OUT), "declared": {"inputs": [], "outputs": [str(OUT)]}}
    documents = map(json.dumps, ({"description": {"name": "a"}} | settings, files, {"threads": threads}))
    return subprocess.Popen([*COMMAND, "describe_run", *documents], stderr=subprocess.PIPE, text=True)


def start_waiting_job(**options):
    """A job that is in the middle of reading a pipe, and the pipe's other end."""
    os.mkfifo("pipe")
    return start_job(linear="pipe", **options), Path("pipe").open("w")


def wait_until_ended(process):
    while process.status() != psutil.STATUS_ZOMBIE:
        time.sleep(0.01)


def assert_a_job_succeeds():
    job = start_job()
    assert (job.communicate()[1], job.returncode) == ("", 0)
    assert json.loads(OUT.read_text())["name"] == "a"
    OUT.unlink()


def test_a_worker_takes_job_after_job_and_its_death_fails_only_the_one_at_hand(worker):
    assert_a_job_succeeds()
    assert_a_job_succeeds()
    job, pipe = start_waiting_job()
    with pipe:
        assert_a_job_succeeds()  # The worker is busy, so this one works by itself.
        worker.kill()
        assert "its process was killed" in job.communicate()[1]
    assert job.returncode == 1
    assert_a_job_succeeds()


def test_killing_a_job_stops_its_work(worker):
    job, pipe = start_waiting_job()
    with pipe:
        job.kill()
        wait_until_ended(worker)
    job.communicate()
    assert not OUT.exists()


@pytest.mark.parametrize(("settings", "said"), [({"linear": "absent"}, "describe_run: "), ({"x": 1}, "Traceback")])
def test_a_failure_goes_to_the_jobs_log_and_retires_the_worker(worker, settings, said):
    job = start_job(**settings)
    assert job.communicate()[1].startswith(said)
    assert job.returncode == 1
    wait_until_ended(worker)


def test_a_job_of_several_threads_keeps_its_own_process(worker):
    job, pipe = start_waiting_job(threads=2)
    with pipe:
        worker.kill()
        pipe.write(json.dumps({"format_version": 1, "k": [1], "power": [2]}))
    assert (job.communicate()[1], job.returncode) == ("", 0)


def test_a_cluster_job_does_not_use_the_workers_of_the_run_that_sent_it(checkout, worker):
    """Such a job is a Snakemake without hooks, which inherits the environment."""
    target, claim = "results/smoke/runs/open_n0/run.json", Path(os.environ[FOLDER_VARIABLE], "0.lock")
    Checkout(checkout.root).run(target, "--workdir", Path.cwd(), "--no-hooks", "--config", "library=[open_n0]")
    assert Path(target).is_file()
    assert not claim.exists()
    assert_a_job_succeeds()
    assert claim.exists()


def test_no_other_job_of_its_kind_can_compile_while_one_does(tmp_path, monkeypatch):
    def is_free(kind):
        lock = hold_lock(tmp_path / f"{kind}.lock", wait=False)
        return lock is not None and not os.close(lock)

    seen = []

    class Probe(event.Listener):
        def on_start(self, _):
            seen.append((is_free("solver"), is_free("estimator")))

        on_end = on_start

    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    inner = numba.njit(lambda x: x + 1)
    with compiling_in_turn("simulate"), event.install_listener("numba:compile", Probe()):
        assert numba.njit(lambda x: 2 * inner(x))(1) == 4
        assert is_free("solver")  # Running a kernel holds nobody up.
    assert set(seen) == {(False, True)}
