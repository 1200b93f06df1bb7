"""An archive is used only if it is whole, and says when other code made it."""

import itertools
import json
import shutil
from pathlib import Path

import pytest

from halofit_lab.cli.main import main
from halofit_lab.errors import InputError
from halofit_lab.io.coefficients import read_model
from halofit_lab.io.csv_output import read_csv, write_csv
from halofit_lab.io.frames import read_frame
from halofit_lab.io.run_json import read_run
from halofit_lab.pipeline.archive import (
    CHECKSUMS,
    GLASS_POWER,
    RUN_FILES,
    archived_runs,
    other_numerics_note,
    read_record,
    require_intact,
)
from halofit_lab.pipeline.config.loading import load_config
from halofit_lab.pipeline.verification import comparable_stages
from halofit_lab.steps import archive
from support.checkouts import REPOSITORY
from support.failing_writes import failing_write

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
    files = [*(source / RUN / file for file in RUN_FILES), source / "estimator_check.csv"]
    archive.main(archive=folder, measured=source, files=files)
    return folder


def cut(path, lines):
    path.write_bytes(b"".join(path.read_bytes().splitlines(keepends=True)[:-lines]))


def test_what_the_first_release_wrote_opens_whole(released, old, config, tmp_path):
    assert archived_runs(config, tmp_path) == [RUN]
    assert comparable_stages(old, config, [RUN])[-1] == "claims"
    run = read_run(released / "run.json")
    assert (run.side, run.seed, run.outputs, run.cosmology.w0) == (16, 7, (0.1, 0.5), -1)
    assert read_frame(old / RUN / "power.csv").modes[:3].tolist() == [6, 12, 8]
    assert read_model(old / "reference" / "coefficients.json").coefficients.a_0 == 1.4861  # Eq. C9.
    assert other_numerics_note(old, {RUN: f"{RUN}/record.json"}).startswith("Other code made 1 of the 1 archived runs")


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
    config = load_config([], {"preset": "calibration"}, folder)
    assert comparable_stages(folder, config, ["c1_100"]) == ["initial conditions", "simulation", "raw power"]
    assert comparable_stages(folder, config, config["runs"])[-1] == "fit"


def test_a_design_that_has_grown_is_not_held_to_the_fit_of_its_earlier_runs():
    folder = REPOSITORY / "results/archive/design"
    for cosmologies, last_stage in ((64, "fit"), (65, "raw power")):
        config = load_config([], {"preset": "design", "design": {"cosmologies": cosmologies}}, folder)
        assert comparable_stages(folder, config, config["runs"])[-1] == last_stage


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class TestReplacingOneRun:
    """In an archive of two runs that share a glass and the check of the estimator."""

    RUN, OTHER = "eds_n0_glass", "eds_n-1_glass"

    @pytest.fixture(autouse=True)
    def two_copies(self, tmp_path):
        def other_runs(folder, names):
            kept = (self.RUN, self.OTHER, "glass", "reference")
            return [name for name in names if Path(folder, name).is_dir() and name not in kept]

        self.archive, self.measured = (
            shutil.copytree(REPOSITORY / "results/archive/smoke", tmp_path / name, ignore=other_runs)
            for name in ("results/archive/smoke", "measured")
        )
        record = json.loads((path := self.measured / self.RUN / "record.json").read_text())
        path.write_text(json.dumps(record | {"settings": record["settings"] | {"seed": 99}}))
        (self.measured / "estimator_check.csv").write_text("# run: eds_n0_glass\n")
        self.before = contents(self.archive)

    def store(self, *options):
        files = [*(f"{self.RUN}/{file}" for file in RUN_FILES), GLASS_POWER, "estimator_check.csv"]
        options = "--archive", self.archive, "--measured", self.measured, *options
        return main(["step", "archive", *map(str, [*options, "--files", *map(self.measured.joinpath, files)])])

    def test_what_the_other_run_shares_stays_and_the_old_fit_is_left_out(self, tmp_path):
        assert self.store() == 0
        changed = {str(path) for path, content in contents(self.archive).items() if content != self.before.get(path)}
        expected = {f"{self.RUN}/record.json", "reference/settings.json"}
        assert {name for name in changed if CHECKSUMS not in name} == expected
        config = load_config([], {"preset": "smoke"}, tmp_path)
        assert comparable_stages(self.archive, config, [self.OTHER])[-1] == "corrected power"
        assert comparable_stages(self.archive, config, config["runs"])[-1] == "raw power"

    def test_another_glass_is_refused(self, capsys):
        metadata, columns = read_csv(self.measured / GLASS_POWER)
        write_csv(self.measured / GLASS_POWER, columns, metadata | {"side": "16"})
        assert self.store() == 1
        assert f"such as {self.OTHER}, share" in capsys.readouterr().err
        assert contents(self.archive) == self.before

    @pytest.mark.parametrize("with_fit", [False, True], ids=["archive_runs", "archive"])
    def test_each_write_may_fail_and_the_archive_stays_as_it_was(self, tmp_path, capsys, with_fit):
        options = ["--coefficients", self.measured / "reference/coefficients.json"] * with_fit
        for number in itertools.count():
            with failing_write(tmp_path, number) as writes:
                status = self.store(*options)
            if len(writes) <= number:
                break
            (line,) = capsys.readouterr().err.splitlines()
            assert status == 1 and "No space left on device. Free some disk" in line
            assert contents(tmp_path / "results/archive") == {"smoke" / path: x for path, x in self.before.items()}
        assert status == 0 and number > 15
        require_intact(self.archive, [self.RUN, self.OTHER], [GLASS_POWER, "reference/coefficients.json"])
        assert read_record(self.archive / self.RUN)["settings"]["seed"] == 99
