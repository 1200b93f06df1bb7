"""The example pipeline and its variations, in the real CosmoSIS with its standard library."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

from halofit_lab.plugins.cosmosis import execute, setup
from support.checkouts import REPOSITORY

cosmosis = pytest.importorskip("cosmosis", reason="CosmoSIS is not installed. conda-forge has it")
pytestmark = pytest.mark.skipif("CSL_DIR" not in os.environ, reason="CSL_DIR does not name CosmoSIS's standard library")

COSMOLOGY, HALO_MODEL = "cosmological_parameters", "halo_model_parameters"
OWN = {("pipeline", "modules"): "consistency camb"}


@pytest.fixture(autouse=True)
def example_here(tmp_path, monkeypatch):
    shutil.copytree(REPOSITORY / "examples" / "cosmosis", tmp_path / "examples" / "cosmosis")
    monkeypatch.chdir(tmp_path)


def run(settings=None, values=None):
    """The block after the example, with takahashi12 and these changes."""
    ini = cosmosis.Inifile(
        "examples/cosmosis/pipeline.ini", override={("halofit", "model"): "takahashi12"} | (settings or {})
    )
    pipeline = cosmosis.LikelihoodPipeline(ini, override=values)
    return pipeline.run_parameters(pipeline.start_vector())


def command(*options):
    return subprocess.run(
        [sys.executable, shutil.which("cosmosis"), "examples/cosmosis/pipeline.ini", *options],
        capture_output=True,
        text=True,
        check=False,
    )


def power(block, section="matter_power_nl"):
    _, k, grid = block.get_grid(section, "z", "k_h", "p_k")
    return grid[:, k <= 10]


def close_to(expected):
    return approx(expected, rel=0.01, abs=0)


def test_the_example_runs_as_typed_and_draws_no_warning():
    done = command()
    assert done.returncode == 0, done.stdout + done.stderr
    assert "halofit-lab:" not in done.stderr
    assert np.loadtxt("output/halofit/matter_power_nl/p_k.txt").shape == (16, 200)


@pytest.mark.parametrize("values", [{"mnu": "0.0"}, {"mnu": "0.2", "w": "-0.85", "wa": "0.1", "omega_k": "0.03"}])
def test_every_spectrum_is_that_of_its_own_halofit(values):
    values = {(COSMOLOGY, name): value for name, value in values.items()}
    spectra = {("camb", "power_spectra"): "delta_tot delta_nonu weyl"}
    # CAMB's own spectra differ by tens of per cent here, so any that we left alone would show.
    ours, theirs = run(spectra | {("camb", "halofit_version"): "original"}, values), run(spectra | OWN, values)
    for section in ("matter_power_nl", "cdm_baryon_power_nl", "weyl_curvature_power_nl"):
        assert power(ours, section) == close_to(power(theirs, section))


@pytest.mark.parametrize(
    ("version", "feedback", "gravity"),
    [
        ("mead2020_feedback", {"logT_AGN": "8.3"}, ("mead2020", {})),  # As for KiDS.
        ("mead2016", {"A": "2.2", "eta": "0.716"}, ("mead2016", {"A": "3.13", "eta": "0.603"})),  # As for HSC.
    ],
)
def test_feedback_multiplies_our_power_as_it_does_cambs(version, feedback, gravity):
    def with_model(version, values, settings):
        values = {(HALO_MODEL, name): value for name, value in values.items()}
        return power(run({("camb", "halofit_version"): version} | settings, values))

    factor = with_model(version, feedback, OWN) / with_model(*gravity, OWN)
    assert factor.min() < 0.9
    assert with_model(version, feedback, {}) == close_to(factor * power(run(OWN)))


def test_a_parameter_of_feedback_that_does_nothing_is_named(capsys):
    run(values={(HALO_MODEL, "logT_AGN"): "8.3"})
    assert "logT_AGN has no effect" in capsys.readouterr().err


def test_only_an_impossible_point_is_rejected(capsys):
    options, block = cosmosis.DataBlock(), cosmosis.DataBlock()
    options["module_options", "model"], block[COSMOLOGY, "omega_m"] = "refit2", 0.3
    k = np.geomspace(1e-4, 10, 100)
    block.put_grid("matter_power_lin", "z", [0.0], "k_h", k, "p_k", [1e20 * k / (1 + (k / 0.02) ** 3)])
    assert execute(block, setup(options)) == 1
    assert "zero likelihood" in capsys.readouterr().err
    block["matter_power_lin", "k_h"] = k[::-1].copy()
    with pytest.raises(SystemExit):
        execute(block, setup(options))
    assert "out of order" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("halofit.model=refit", "neither a known name"),
        ("halofit.model=smith03", "no terms"),
        ("pipeline.modules=consistency halofit", "no matter_power_lin"),
    ],
)
def test_a_setting_that_would_spoil_every_point_ends_the_chain(setting, cause):
    done = command("-p", setting, "runtime.sampler=grid", "grid.nsample_dimension=2", "output.filename=chain.txt")
    assert done.returncode == 1
    assert done.stderr.count(cause) == 1
    assert "Traceback" not in done.stdout + done.stderr


def test_the_error_shift_may_be_an_option_or_a_value():
    model, shift = {("halofit", "model"): "refit3"}, ("halofit_lab", "error_shift")
    low, middle = (power(run(model, {shift: n}))[:, -1] for n in ("-1.0", "0.0"))
    high = power(run(model | {("halofit", "error_shift"): "1"}))[:, -1]
    assert np.all(high > 1.005 * middle) and low * high == approx(middle**2, rel=1e-4)
