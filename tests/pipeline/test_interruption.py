"""After any interruption the same command carries on, and ends with the same results."""

import os
import re
import resource
import shutil
import signal
import time
from unittest import mock

import psutil
import pytest

from halofit_lab.engines.snapshot_series import release_unfinished, simulate_once
from halofit_lab.errors import InputError
from halofit_lab.io.lock import locked
from halofit_lab.pipeline.resources import disk_needed, require_disk
from support.checkouts import TINY, Checkout, measurements
from support.failing_writes import failing_write

RUN = "eds_n-1_grid"  # The longest that needs no glass.
TIMED = re.compile(r"/logs/|/unfinished/|diagnostics|simulation.json|checksums")  # These record how long a job took.


def arguments(workdir):
    return ("--workdir", workdir, measurements(RUN), "--config", f"library=[{RUN}]")


def start_and_pause_mid_simulation(checkout, workdir):
    """The simulation is held still, so that the test cannot miss it."""
    process = checkout.start(
        "halofit-lab",
        "run",
        *arguments(workdir),
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),  # CI shells may ignore it.
    )
    while not list(workdir.glob("results/smoke/runs/*/unfinished/*/snapshot_000.hdf5")):
        assert process.poll() is None, process.stdout.read()
        time.sleep(0.01)
    (job,) = (child for child in psutil.Process(process.pid).children() if is_simulating(child))
    job.suspend()
    return process


def is_simulating(process):
    try:
        return "simulate" in process.cmdline()
    except psutil.Error:  # It has ended.
        return False


def assert_carries_on(smoke, workdir):
    smoke.run(*arguments(workdir))
    assert (workdir / measurements(RUN)).read_bytes() == (smoke.root / measurements(RUN)).read_bytes()
    assert not list(workdir.rglob("*.partial*"))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill"])
def test_a_signal_to_every_process(smoke, tmp_path, number):
    process = start_and_pause_mid_simulation(smoke, tmp_path)
    os.killpg(process.pid, number)
    os.killpg(process.pid, signal.SIGCONT)
    output, _ = process.communicate()
    assert process.returncode != 0
    assert "Traceback" not in output
    assert not (tmp_path / f"results/smoke/runs/{RUN}/snapshots").exists()
    assert_carries_on(smoke, tmp_path)


def test_a_second_run_is_refused_until_the_first_is_killed_and_takes_its_job_along(smoke, tmp_path):
    path = tmp_path / f"results/smoke/runs/{RUN}/.lock"
    with locked(path):  # The simulation waits for this, so it cannot end by finishing.
        process = smoke.start("halofit-lab", "run", *arguments(tmp_path))
        try:
            while not (jobs := [job for job in psutil.Process(process.pid).children() if is_simulating(job)]):
                assert process.poll() is None, process.stdout.read()
                time.sleep(0.1)
            assert "another run is working in" in smoke.run(*arguments(tmp_path), succeeds=False)
            process.kill()
            deadline = time.monotonic() + 120
            while is_simulating(jobs[0]):
                assert time.monotonic() < deadline, "the job outlived its run"
                time.sleep(0.05)
        finally:
            process.kill()
    process.communicate()
    assert_carries_on(smoke, tmp_path)


def test_a_write_that_fails_half_way(smoke, tmp_path):
    def limit_files_to_half_a_snapshot():
        resource.setrlimit(resource.RLIMIT_FSIZE, (14 * 32**3,) * 2)

    output = smoke.run(*arguments(tmp_path), succeeds=False, preexec_fn=limit_files_to_half_a_snapshot)
    assert "File too large" in output
    assert not list(tmp_path.rglob("*.hdf5"))
    assert_carries_on(smoke, tmp_path)


def test_unfinished_work_is_kept_only_for_the_same_inputs(tmp_path):
    def interrupted(ics_bytes, recipe):
        """Whether the last attempt's checkpoint was still there."""
        found = []

        def evolve(folder):
            found.append((folder / "checkpoint").exists())
            (folder / "checkpoint").touch()
            raise KeyboardInterrupt

        (tmp_path / "ics").write_bytes(ics_bytes)
        with pytest.raises(KeyboardInterrupt):
            simulate_once(tmp_path / "ics", recipe, tmp_path / "out", tmp_path / "simulation.json", evolve)
        assert len(list(tmp_path.rglob("checkpoint"))) == 1
        return found[0]

    attempts = [(b"a", 1), (b"a", 1), (b"a", 2), (b"b", 2), (b"b", 2)]
    assert [interrupted(*attempt) for attempt in attempts] == [False, True, False, False, True]


@pytest.mark.parametrize("hard_links", [True, False])
def test_a_finished_simulation_outlasts_the_deletion_of_its_outputs_until_it_is_read(tmp_path, monkeypatch, hard_links):
    def evolve(folder):
        evolved.append(folder)
        (folder / "diagnostics.json").write_text("{}")

    def job():
        shutil.rmtree(out, ignore_errors=True)
        simulate_once(tmp_path / "ics", 1, out, tmp_path / "simulation.json", evolve)
        assert (out / "diagnostics.json").read_text() == (tmp_path / "simulation.json").read_text() == "{}"
        return len(evolved)

    evolved, out = [], tmp_path / "out"
    (tmp_path / "ics").touch()
    if not hard_links:
        monkeypatch.setattr(os, "link", mock.Mock(side_effect=PermissionError))
    assert [job(), job()] == [1, 1 if hard_links else 2]
    release_unfinished(out)
    assert list(tmp_path.rglob("diagnostics.json")) == [out / "diagnostics.json"]


def test_the_disk_estimate_covers_what_smoke_writes(smoke):
    counts = [len(list(folder.glob("*.hdf5"))) for folder in smoke.results.glob("runs/*/snapshots")]
    written = sum(path.stat().st_size for path in smoke.results.rglob("*"))
    assert written < disk_needed([(count, 32) for count in counts], keep_snapshots=True, at_once=1) < 2 * written
    assert disk_needed([(count, 256) for count in counts], keep_snapshots=False, at_once=1) < 20e9


def test_too_little_disk_is_refused(tmp_path):
    with pytest.raises(InputError, match="keep_snapshots"):
        require_disk(tmp_path, 10**18)


EVERY_KIND = pytest.mark.skipif(
    not os.getenv("HALOFIT_LAB_TEST_EVERY_WRITE"), reason="takes half an hour: set HALOFIT_LAB_TEST_EVERY_WRITE=1"
)


@pytest.mark.parametrize(
    ("made_first", "target", "library"),
    [
        pytest.param(None, "results/smoke/provenance.json", "", id="one job"),
        pytest.param(None, measurements(RUN), RUN, id="from a seed to the measurements", marks=EVERY_KIND),
        pytest.param(measurements(RUN), "archive", RUN, id="from there to the archive", marks=EVERY_KIND),
    ],
)
def test_each_write_of_a_run_may_fail_and_the_same_command_carries_on(checkout, tmp_path, made_first, target, library):
    """The disk fills one write later at each attempt, be that write ours or Snakemake's."""

    def results(workdir):
        files = [path for path in workdir.glob("results/**/*") if path.is_file() and "/." not in str(path)]
        return {path.relative_to(workdir): path.read_bytes() for path in files if not TIMED.search(str(path))}

    settings = (*TINY, f"library=[{library}]", "--cores", 1)
    checkout.run(target, *settings, "--workdir", tmp_path / "whole")
    whole, workdir, failed, finished = results(tmp_path / "whole"), tmp_path / "work", [], set()
    if made_first:
        checkout.run(made_first, *settings, "--workdir", workdir)
    while True:
        with failing_write(workdir, "all", spared=failed) as writes:
            output = Checkout(checkout.root).run(target, *settings, "--workdir", workdir, succeeds=None)
        now = {item for item in results(workdir).items() if item[0] in whole}  # The others are temporary.
        assert finished <= now <= whole.items(), writes[:1]
        finished = now
        assert not list(workdir.rglob("*.partial*"))
        if "The results are in" in output:
            break
        told = re.findall(r"No space left on device\W+(?:Free some disk|Choose another)", output)
        # A job that cannot open its log says so, and then Snakemake fails to make that log too.
        assert len(told) == 1 + (output.count(".log: No space") == 2), output
        failed.append(writes[0])
    assert results(workdir) == whole and len(failed) > 20
