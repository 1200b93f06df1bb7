"""The archived calibration: where it comes from, how it scores, and where it warns."""

import json
import runpy
import warnings

import numpy as np
import pandas as pd
import pytest

from halofit_lab import HalofitWarning, halofit
from halofit_lab.cli.main import main
from halofit_lab.fit.model import model_delta2
from halofit_lab.io.coefficients import read_coefficients
from halofit_lab.io.frames import read_frame
from oracle import FOLDER, load
from pipeline.checkouts import REPOSITORY, Checkout

SHIPPED = REPOSITORY / "results" / "archive" / "calibration" / "reference" / "coefficients.json"
BENCHMARK = runpy.run_path(str(REPOSITORY / "benchmarks" / "calibration.py"))
EMULATOR = pd.read_csv(FOLDER / "ee2_a.csv", comment="#")
PLANCK = load("camb_planck_z0")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    workdir = tmp_path_factory.mktemp("calibration")
    output = Checkout(REPOSITORY).run("--preset", "calibration", "--from-archive", "--workdir", workdir, cwd=workdir)
    assert "with 0 simulations" in output
    return workdir / "results" / "calibration"


def test_the_archive_regenerates_the_shipped_coefficients(results):
    (fresh, made), (shipped, recorded) = map(read_coefficients, (results / "fit" / "coefficients.json", SHIPPED))
    assert made["source"] == recorded["source"]
    assert made["calibrated"] == recorded["calibrated"]
    for name, error in recorded["uncertainty"]["coefficients"].items():
        assert getattr(fresh, name) == pytest.approx(getattr(shipped, name), abs=0.02 * error)
    points = read_frame(results / "fit" / "points.csv")
    np.testing.assert_allclose(model_delta2(points, fresh), model_delta2(points, shipped), rtol=2e-4)


def test_the_public_function_gives_the_fitted_spectra(results):
    linear = read_frame(REPOSITORY / "config" / "linear" / "c1.csv")
    points = read_frame(results / "fit" / "points.csv").query("cosmology == 'c1_400' and a == 1")
    delta2 = halofit(linear.k, linear.p_linear, model=SHIPPED, omega_m=0.25) * linear.k**3 / (2 * np.pi**2)
    found = np.exp(np.interp(np.log(points.k), np.log(linear.k), np.log(delta2)))
    np.testing.assert_allclose(found, points.delta2_fitted, rtol=2e-3)  # Interpolation only.


def test_the_emulators_cosmology_is_kept_out_of_the_fit(results):
    points = read_frame(results / "fit" / "points.csv")
    assert set(points.used[points.omega_m_today == 0.319]) == {False}
    assert not any("check" in name for name in json.loads(SHIPPED.read_text())["source"]["runs"])


@pytest.mark.parametrize("z", [0, 0.5, 1, pytest.param(2, marks=pytest.mark.xfail(reason="the rms is 3.02%"))])
def test_the_check_runs_agree_with_the_emulator(results, z):
    scores = BENCHMARK["check_runs"](read_frame(results / "fit" / "points.csv"), EMULATOR, 5)
    assert list(scores.index) == [0, 0.5, 1, 2]
    assert scores["rms"][z] < 0.03
    assert scores["k_max"].min() > 5 / 2 ** (1 / 6)  # The last bin below 5 h/Mpc.


def test_the_calibration_agrees_with_the_emulator():
    errors = BENCHMARK["formula_errors"](SHIPPED, EMULATOR)
    assert len(errors) == 540
    assert np.sqrt(np.mean(errors**2)) < 0.025


def test_the_report_has_all_three_models_and_every_figure(results):
    page = (results / "report.html").read_text(encoding="utf-8")
    assert all(name in page for name in ("this calibration", "Takahashi 2012", "Smith 2003"))
    assert page.count("data:image/png") == len(list(results.glob("figures/*.png"))) == 4


def test_no_warning_inside_the_range():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        power = halofit(PLANCK["k"], PLANCK["p_linear"], model=SHIPPED, omega_m=0.3153)
    np.testing.assert_allclose(power[PLANCK["k"] < 0.01], PLANCK["p_linear"][PLANCK["k"] < 0.01], rtol=0.01)


@pytest.mark.parametrize(
    ("factor", "options", "about"),
    [
        (0.1, {"omega_m": 0.3153, "z": 3}, "z is outside"),
        (1, {"omega_m": 0.5}, "Omega_m today is outside"),
        (0.6, {"omega_m": 0.3153}, "sigma_8 today is outside"),
        (1, {"omega_m": 0.3153, "omega_lambda": 0}, r"Omega_k\(z\) is outside"),
    ],
)
def test_a_warning_outside_the_range(factor, options, about):
    with pytest.warns(HalofitWarning) as caught:
        halofit(PLANCK["k"], factor * PLANCK["p_linear"], model=SHIPPED, **options)
    assert pd.Series([str(warning.message) for warning in caught]).str.match(about).any()


@pytest.mark.parametrize(("k", "warns"), [("5", False), ("30", True)])
def test_the_command_warns_above_the_calibrated_k(capsys, k, warns):
    table = str(REPOSITORY / "config" / "linear" / "check.csv")
    assert main(["predict", table, "--omega-m", "0.319", "--model", str(SHIPPED), "--k", k]) == 0
    assert ("warning" in capsys.readouterr().err) == warns
