"""An archive is used only if it is whole, and says when other code made it."""

import json
import shutil

import pytest

from halofit_lab.errors import InputError
from halofit_lab.io.coefficients import read_calibration
from halofit_lab.io.frames import read_frame
from halofit_lab.io.run_json import read_run
from halofit_lab.pipeline.archive import CHECKSUMS, GLASS_POWER, RUN_FILES, archived_runs, other_code_note
from halofit_lab.pipeline.config.loading import load_config
from halofit_lab.pipeline.verification import comparable_stages
from halofit_lab.steps import archive
from support.checkouts import REPOSITORY

RUN = "eds_n0_grid"


@pytest.fixture
def released(data):
    return data / "release_1" / "results"


@pytest.fixture
def config(released, tmp_path):
    return load_config([released / "config.yaml"], {"from_archive": True}, tmp_path)


@pytest.fixture
def old(released, tmp_path):
    return shutil.copytree(released / "archive" / "smoke", tmp_path / "results/archive/smoke")


@pytest.fixture
def new(released, tmp_path):
    source, folder = released / "archive" / "smoke", tmp_path / "results/archive/smoke"
    measurements = [source / RUN / file for file in RUN_FILES]
    archive.main(
        archive=folder, measurements=measurements, glass_power=None, estimator_check=source / "estimator_check.csv"
    )
    return folder


def cut(path, lines):
    path.write_bytes(b"".join(path.read_bytes().splitlines(keepends=True)[:-lines]))


def test_what_the_first_release_wrote_opens_whole(released, old, config, tmp_path):
    assert archived_runs(config, tmp_path) == [RUN]
    assert comparable_stages(old, [RUN], "paper")[-1] == "claims"
    run = read_run(released / "run.json")
    assert (run.side, run.seed, run.outputs, run.cosmology.w0) == (16, 7, (0.1, 0.5), -1)
    assert read_frame(old / RUN / "power.csv").modes[:3].tolist() == [6, 12, 8]
    assert read_calibration(old / "reference" / "coefficients.json").coefficients.a_0 == 1.4861  # Eq. C9.
    assert other_code_note(config, [RUN], tmp_path).startswith("Other code made 1 of the 1 archived runs")


@pytest.mark.parametrize("file", [*(f"{RUN}/{name}" for name in RUN_FILES), "estimator_check.csv"])
def test_any_change_to_an_archived_file_is_named(new, config, tmp_path, file):
    assert archived_runs(config, tmp_path) == [RUN]
    (new / file).write_bytes((new / file).read_bytes() + b"\n")
    with pytest.raises(InputError, match=f"{file} has changed since it was archived. Restore it"):
        archived_runs(config, tmp_path)


@pytest.mark.parametrize("outputs_lost", [0.1, 1, 2])
def test_a_cut_spectrum_is_named_in_an_archive_without_checksums(old, config, tmp_path, outputs_lost):
    path = old / RUN / "power.csv"
    cut(path, int(outputs_lost * len(read_frame(path)) / 2))
    with pytest.raises(InputError, match=r"power\.csv lacks some of its rows"):
        archived_runs(config, tmp_path)


def test_so_is_the_cut_spectrum_of_its_glass(tmp_path):
    folder, name = tmp_path / "results/archive/smoke", "eds_n0_glass"
    shutil.copytree(REPOSITORY / "results/archive/smoke", folder, ignore=shutil.ignore_patterns(CHECKSUMS))
    cut(folder / GLASS_POWER, 1)
    with pytest.raises(InputError, match=r"glass/power\.csv lacks some of its rows"):
        archived_runs(load_config([], {"preset": "smoke", "from_archive": True, "library": [name]}, tmp_path), tmp_path)


@pytest.mark.parametrize("file", [f"{RUN}/slices.npz", "estimator_check.csv"])
def test_a_missing_file_is_named(old, config, tmp_path, file):
    (old / file).unlink()
    with pytest.raises(InputError, match=f"{file} is missing. Restore it"):
        archived_runs(config, tmp_path)


def test_an_emptied_record_is_named(old, config, tmp_path):
    (old / RUN / "record.json").write_text(json.dumps({"format_version": 1}))
    with pytest.raises(InputError, match=r"record\.json has no settings"):
        archived_runs(config, tmp_path)


def test_the_calibration_is_fitted_only_when_every_run_is_verified():
    folder = REPOSITORY / "results/archive/calibration"
    assert comparable_stages(folder, ["c1_100"], "calibration") == ["initial conditions", "simulation", "raw power"]
    every_run = load_config([], {"preset": "calibration"}, folder)["runs"]
    assert comparable_stages(folder, every_run, "calibration")[-1] == "fit"
