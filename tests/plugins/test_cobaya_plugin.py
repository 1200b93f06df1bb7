import subprocess
import sys

import numpy as np
import pytest
from cobaya.log import LoggedError
from cobaya.model import get_model
from pytest import approx

from support.checkouts import REPOSITORY

PLUGIN = "halofit_lab.plugins.cobaya.Halofit"
UNIVERSE = {"H0": 67.0, "ombh2": 0.022, "omch2": 0.12, "ns": 0.96, "mnu": 0.15, "w": -0.9}
GRID = {"Pk_grid": {"z": [0, 1], "k_max": 8, "nonlinear": True}}


def model_with(theory, amplitude="As"):
    sampled = {amplitude: {"prior": {"min": 0, "max": 1e4}}}
    likelihood = {"flat": {"external": lambda _self: 0.0, "requires": GRID}}
    return get_model({"params": UNIVERSE | sampled, "theory": theory, "likelihood": likelihood})


def with_plugin(name="takahashi12"):
    return {"camb": {"use_non_linear_ratio": True}, PLUGIN: {"model": name}}


@pytest.mark.parametrize(("amplitude", "value"), [("As", 2.1e-9), ("sigma8", 0.7)])
def test_the_power_is_that_of_cambs_own_halofit(amplitude, value):
    grids = []
    for theory in (with_plugin(), {"camb": {"extra_args": {"halofit_version": "takahashi"}}}):
        model = model_with(theory, amplitude)
        assert np.isfinite(model.logpost([value]))
        grids.append(model.provider.get_Pk_grid()[2])
    assert grids[0] == approx(grids[1], rel=0.01)


def test_an_impossible_point_is_rejected_and_the_next_one_works():
    model = model_with(with_plugin())
    assert model.logpost([1e3]) == -np.inf
    assert np.isfinite(model.logpost([2e-9]))


def test_a_setting_that_would_spoil_every_point_ends_the_chain():
    with pytest.raises(LoggedError, match="use_non_linear_ratio"):
        model_with(with_plugin() | {"camb": None})
    with pytest.raises(LoggedError, match="no model was given"):
        model_with(with_plugin(None))
    with pytest.raises(LoggedError, match="has no terms"):
        model_with(with_plugin("smith03")).logpost([2e-9])


def test_the_example_chain_runs_to_its_end(tmp_path):
    command = [sys.executable, "-m", "cobaya", "run", REPOSITORY / "examples" / "cobaya.yaml"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert len(np.loadtxt(tmp_path / "chains" / "halofit.1.txt")) == 30
    assert done.stdout.count("said only once") <= 1
