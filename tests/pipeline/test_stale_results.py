"""A result follows the content of its inputs, and a damaged one is never used."""

import json
import os
import shutil
import time
from pathlib import Path

import numpy as np
import pytest
import yaml

from halofit_lab.io.csv_output import read_csv
from halofit_lab.io.frames import read_frame
from halofit_lab.pipeline import digests
from halofit_lab.pipeline.receipts import JobFiles, spoilt_files, write_receipts
from support.checkouts import REPOSITORY

RUN = "eds_n-1_grid"
SUMMARY = "results/smoke/sources/mine/summary.json"
ODD_FOLDER = "{x} <y> {run}"  # Snakemake's notation for wildcards and path variables.


def arguments(folder):
    return ("--from-archive", "--workdir", folder / "work", "--configfile", folder / ODD_FOLDER / "config.yaml")


@pytest.fixture(scope="module")
def finished(checkout, tmp_path_factory):
    """One archived run and one source, fitted."""
    folder = tmp_path_factory.mktemp("stale")
    shutil.copytree(REPOSITORY / "examples", folder / "examples")
    (folder / "examples" / "measured").rename(folder / ODD_FOLDER)
    shutil.copy(folder / "examples" / "linear.txt", folder)
    path = folder / ODD_FOLDER / "config.yaml"
    (source,) = yaml.safe_load(path.read_text(encoding="utf-8"))["sources"].values()
    path.write_text(yaml.safe_dump({"preset": "smoke", "library": [RUN], "sources": {"mine": source}}))
    checkout.run(*arguments(folder), SUMMARY)
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    """The finished folder, which is put back afterwards."""
    shutil.copytree(finished, tmp_path / "saved")
    yield finished
    shutil.rmtree(finished)
    shutil.copytree(tmp_path / "saved", finished)


def rewrite(path, content):
    """As `cp -p` of an old file would."""
    path.write_bytes(content)
    os.utime(path, (1e9, 1e9))


def without_last_lines(path):
    return b"".join(path.read_bytes().splitlines(keepends=True)[:-3])


def test_an_older_table_under_an_odd_path_replaces_the_newer_one(checkout, folder):
    spectra, table = folder / "work/results/smoke/sources/mine/spectra.csv", folder / ODD_FOLDER / "power.txt"
    before, summary = read_frame(spectra), (folder / "work" / SUMMARY).read_text()
    header = table.read_text().splitlines()[0]
    np.savetxt(table, np.loadtxt(table) * [1, 1, 2, 1], header=header, comments="")
    rewrite(table, table.read_bytes())

    assert checkout.run(*arguments(folder), SUMMARY).count("sources.mine: linear table") == 1  # How it was read.
    assert read_frame(spectra).delta2_raw.to_numpy() == pytest.approx(2 * before.delta2_raw.to_numpy())
    assert (folder / "work" / SUMMARY).read_text() != summary


def test_an_older_linear_table_reruns_its_source_and_no_run(checkout, folder):
    rewrite(folder / "linear.txt", without_last_lines(folder / "linear.txt"))
    assert checkout.planned(*arguments(folder), SUMMARY).keys() == {"source", "fit_table", "fit", "source_summary"}


@pytest.mark.parametrize(
    ("file", "rule"), [(f"measured/{RUN}/power.csv", "collect"), (f"corrected/{RUN}.csv", "correct")]
)
def test_a_file_cut_at_a_line_end_is_remade(checkout, folder, file, rule):
    path = folder / "work/results/smoke" / file
    rewrite(path, cut := without_last_lines(path))
    assert checkout.planned(*arguments(folder), SUMMARY).keys() >= {rule, "fit_table", "fit"}
    assert path.read_bytes() == cut  # That was a dry run.


def test_cut_coefficients_are_named_and_remade(checkout, folder):
    path = folder / "work/results/smoke/fit/coefficients.json"
    whole = path.read_bytes()
    path.write_bytes(whole[:200])
    assert "fit/coefficients.json has changed since it was written" in checkout.run(*arguments(folder), SUMMARY)
    assert path.read_bytes() == whole


def test_a_deleted_measurement_is_remade_for_the_whole_preset_and_for_verify(smoke):
    path = smoke.results / "measured" / RUN / "power.csv"
    whole, status = path.read_bytes(), path.stat()
    path.unlink()
    try:
        assert smoke.planned()["collect"] == {RUN}
        smoke.call("halofit-lab", "verify", "--preset", "smoke", RUN)
        assert path.read_bytes() == whole
    finally:
        path.write_bytes(whole)
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


def test_a_leftover_glass_spectrum_judges_no_claim(checkout, folder):
    results = folder / "work/results/smoke"
    shutil.copytree(REPOSITORY / "results/archive/smoke/glass", results / "measured/glass")
    checkout.run(*arguments(folder), "results/smoke/claims.csv")
    claims = read_csv(results / "claims.csv").columns
    assert dict(zip(claims["id"], claims["verdict"], strict=True))["C13"] == "not resolved"


def test_new_settings_are_noticed_without_snakemakes_own_records(checkout, folder):
    shutil.rmtree(folder / "work" / ".snakemake")
    jobs = checkout.planned(*arguments(folder), SUMMARY, "--config", "cuts={min_modes: 7}")
    assert jobs.keys() == {"fit_table", "fit", "source_summary"}


class TestReceipts:
    """For a job that makes particles, and one that measures them."""

    ICS, POWER = "results/p/ics.hdf5", "results/p/power.csv"

    @pytest.fixture(autouse=True)
    def both_done(self, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)
        Path("results/p").mkdir(parents=True)
        self.make(self.ICS, "particles")
        self.make(self.POWER, "spectrum", self.ICS)

    def make(self, file, text, *inputs):
        Path(file).write_text(text)
        write_receipts(inputs, [file], ["step"])

    def spoilt(self, *, measuring=False, known=True):
        jobs = JobFiles([], [self.ICS], ["step"], False, known), JobFiles([self.ICS], [self.POWER], [], measuring, True)
        return dict(spoilt_files(jobs))

    def test_damaged_particles_are_remade_only_for_a_job_that_reads_them(self):
        Path(self.ICS).write_text("partycles")
        assert self.spoilt() == {}
        assert self.spoilt(measuring=True) == {self.ICS: "has changed since it was written"}

    def test_an_input_that_was_remade_counts_only_if_it_differs(self):
        self.make(self.ICS, "particles")
        assert self.spoilt() == {}
        self.make(self.ICS, "other particles")
        assert self.spoilt() == {self.POWER: "was made from other inputs"}

    @pytest.mark.parametrize("receipt", ["", "[]", json.dumps({"digest": 1, "inputs": 2, "settings": 3})])
    def test_a_file_of_which_nobody_knows_is_remade(self, receipt):
        Path("results/p/.receipts/ics.hdf5.receipt").write_text(receipt)
        assert self.spoilt() == {}
        assert self.spoilt(known=False) == {self.ICS: "has no record of how it was made"}


def test_a_large_file_is_read_once_until_it_changes_under_the_same_date_and_size(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(".snakemake").mkdir()
    path, reads, read = Path("snapshot"), [], digests._read_digest
    monkeypatch.setattr(digests, "_read_digest", lambda path: reads.append(path) or read(path))
    rewrite(path, bytes(2**24))
    digests.file_digest(path)
    assert not list(Path(".snakemake").iterdir())  # So new a file could still change within the clock's tick.

    monkeypatch.setattr(digests, "_CLOCK_TICK_SECONDS", 0)
    assert [digests.file_digest(path) for _ in range(3)] == ["080acf35a507ac98"] * 3  # By sha256sum.
    assert len(reads) == 2
    time.sleep(0.02)
    rewrite(path, bytes(2**24 - 1) + b"1")
    assert digests.file_digest(path) != "080acf35a507ac98"
