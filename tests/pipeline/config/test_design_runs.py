"""The runs that a design stands for."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import qmc

from halofit_lab.errors import InputError
from halofit_lab.pipeline import checks
from halofit_lab.pipeline.config.design import calibrated_ranges, drawn_cosmologies
from halofit_lab.pipeline.config.loading import load_config
from halofit_lab.pipeline.recipes import particle_settings
from support import oracle

DESI_PAIRS = [(-0.838, -0.62), (-0.752, -0.86), (-0.667, -1.09), (-0.42, -1.75)]


def configured(**overrides):
    return load_config([], {"preset": "design"} | overrides, Path())


DESIGN = configured()["design"]


def test_the_draws_fill_their_ranges_better_than_random_ones():
    drawn = pd.DataFrame(drawn_cosmologies(DESIGN))
    assert len(drawn) >= 50
    assert (drawn.w0 + drawn.wa / 3).between(*DESIGN["ranges"]["w_pivot"]).all()
    free = drawn.drop(columns=["w0", "wa"])
    unit = qmc.scale(free, *np.transpose([DESIGN["ranges"][name] for name in free]), reverse=True)
    chance = [qmc.discrepancy(points) for points in np.random.default_rng(0).random((20, *unit.shape))]
    assert qmc.discrepancy(unit) < min(chance)


def test_the_ranges_hold_the_emulators_universes_and_the_desi_pairs():
    ranges = calibrated_ranges(DESIGN) | {"w_pivot": DESIGN["ranges"]["w_pivot"]}
    universes = pd.DataFrame(row for row, _, _ in oracle.beyond_lcdm().values())
    w0, wa = np.transpose([*DESI_PAIRS, *universes[["w0", "wa"]].to_numpy()])
    values = {"omega_m_today": universes.omega_m, "sigma_8_today": universes.sigma_8, "w0": w0, "wa": wa}
    values |= {
        "f_nu": [0, *universes.omega_nu / universes.omega_m],
        "w_pivot": [*(w0 + wa / 3)[:3], *(w0 + wa / 3)[4:]],
    }
    for name, own in values.items():
        assert ranges[name][0] <= min(own) < max(own) <= ranges[name][1], name


def test_more_cosmologies_change_no_run_and_another_seed_changes_all():
    few, more, other = (configured(design=change)["runs"] for change in ({"cosmologies": 5}, {}, {"seed": 2}))
    assert few.items() <= more.items()
    assert all(other[name]["seed"] != run["seed"] and other[name]["h"] != run["h"] for name, run in few.items())


def test_the_runs_of_a_box_differ_in_one_thing_each():
    config = configured(design={"cosmologies": 4})
    settings = {name: particle_settings(config, name) | {"name": ""} for name in config["runs"]}
    changes = {"half": {"side": 64}, "double": {"side": 256}, "reversed": {"phases": "reversed"}}
    plain = {name: run for name, run in settings.items() if name.count("_") == 1}
    assert len({run["seed"] for run in plain.values()}) == len(plain) == 20
    assert {name.rpartition("_")[2] for name in settings.keys() - plain} == set(changes)
    for name in settings.keys() - plain:
        box, _, kind = name.rpartition("_")
        assert settings[name] == plain[box] | changes[kind]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"design": {"ranges": {"h": [0.8, 0.6]}}}, "lowest value first"),
        ({"design": {"ranges": {"w_pivot": [0, 1]}}}, "leaves too little"),
        ({"design": {"boxes": [{"box": 400}, {"box": 100}]}}, "Make it 200"),
        ({"design": {"boxes": [{"box": 400, "last_z": 1}, {"box": 200}]}}, "must reach every redshift"),
        ({"design": {"boxes": [{"box": 400}, {"box": 200, "last_z": 4}]}}, "last_z must lie between"),
        ({"design": {"boxes": [{"box": 10}, {"box": 5}]}}, "Use no box under 8.04"),
        ({"analysis": "paper"}, "need each other"),
        ({"library": ["lcdm_large"]}, "draws its own runs"),
        ({"initial": {"amplitudes": "random"}}, "fixed amplitudes"),
        ({"particles_per_side": 34}, "multiple of 4"),
    ],
)
def test_a_design_that_cannot_work_is_refused_at_once(overrides, message):
    with pytest.raises(InputError, match=message):
        checks.check_config(configured(**overrides), Path())


def test_new_runs_without_camb_name_the_extra(monkeypatch):
    monkeypatch.setattr(checks, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"\.\[camb\]"):
        checks.check_config(configured(design={"cosmologies": 1}), Path())
