"""Whatever moves particles reaches a run's recipe, and older records still stand for what they were made with."""

import dataclasses
import json
import shutil
from pathlib import Path

import pytest

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.errors import InputError
from halofit_lab.io.run_json import run_from_description
from halofit_lab.pipeline import recipes
from halofit_lab.pipeline.archive import archived_runs
from halofit_lab.pipeline.config.loading import load_config
from halofit_lab.pipeline.ladders import archived_ladders, held_ladders
from halofit_lab.pipeline.locations import archive_folder, presets

RUN = "eds_n-1_grid"


@pytest.fixture
def config():
    return load_config([], {"preset": "smoke", "from_archive": True, "library": [RUN]}, Path())


@pytest.mark.parametrize("preset", [name for name in presets() if archive_folder(name, Path()).is_dir()])
def test_each_shipped_archive_matches_its_preset(preset):
    held = {path.parent.name for path in archive_folder(preset, Path()).glob("*/record.json")}
    config = load_config([], {"preset": preset, "from_archive": True}, Path())
    config["runs"] = {name: config["runs"][name] for name in held}
    held |= held_ladders(archive_folder(preset, Path()))
    assert held
    assert {*archived_runs(config, Path()), *archived_ladders(config, Path())} == held


@pytest.mark.parametrize("key", [field.name for field in dataclasses.fields(Cosmology)])
def test_every_field_of_the_cosmology_reaches_the_particles_and_the_record(config, key):
    config["runs"][RUN][key] = 0.125
    assert getattr(run_from_description(recipes.physical_description(config, RUN)).cosmology, key) == 0.125
    with pytest.raises(InputError, match=rf"has {key} = -?[01]\.\d, and the config asks for 0.125"):
        archived_runs(config, Path())


@pytest.mark.parametrize("section", [lambda c: c["runs"][RUN], lambda c: c["initial"], lambda c: c["power"]])
def test_a_key_that_the_recipes_have_never_heard_of_counts(config, section):
    section(config)["novelty"] = 3
    assert recipes.particle_settings(config, RUN)["novelty"] == 3
    with pytest.raises(InputError, match="novelty"):
        archived_runs(config, Path())


def test_stating_a_default_or_a_label_changes_no_recipe(config):
    before = recipes.particle_settings(config, RUN)
    config["runs"][RUN] |= {"w0": -1.0, "omega_nu": 0.0, "phases": "direct", "label": "Another", "use": "compare"}
    assert recipes.particle_settings(config, RUN) == before


def test_a_record_may_state_a_default_or_lack_it(config, tmp_path):
    folder = shutil.copytree(archive_folder("smoke", Path()), tmp_path / "results/archive/smoke") / RUN
    (folder / "checksums.json").unlink(missing_ok=True)
    record = json.loads((folder / "record.json").read_text())
    record["settings"] |= {"wa": 0.0, "order": 1}
    del record["settings"]["softening"]
    (folder / "record.json").write_text(json.dumps(record))
    assert archived_runs(config, tmp_path) == [RUN]


@pytest.mark.parametrize(("key", "value"), [("order", 3), ("plt_target_z", 0.0), ("plt_target_z", 2.5)])
def test_the_settings_of_the_start_reach_the_particles_and_the_record(key, value):
    config = load_config(
        [], {"preset": "smoke", "from_archive": True, "library": [RUN], "initial": {key: value}}, Path()
    )
    assert getattr(run_from_description(recipes.physical_description(config, RUN)), key) == value
    with pytest.raises(InputError, match=rf"has {key} = .*, and the config asks for {value}"):
        archived_runs(config, Path())
