"""The shipped calibration for neutrinos and dark energy: where it comes from, and how it scores."""

import functools
import hashlib
import json
import runpy

import numpy as np
import pytest

from halofit_lab.analysis.scores import model_delta2
from halofit_lab.io.coefficients import read_coefficients
from halofit_lab.io.frames import read_frame
from halofit_lab.models import catalogue
from support.checkouts import REPOSITORY, rebuilt_from_archive

pytestmark = pytest.mark.xdist_group("refit2")

SHIPPED = catalogue.SHIPPED["refit2"]
RECORD = json.loads(SHIPPED.read_text())
BENCHMARK = runpy.run_path(str(REPOSITORY / "benchmarks" / "reference_sets.py"))
EXAMS = [("w0wa_nu", "EE2"), ("w0wa_nu", "DE2"), ("wide", "DE2")]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return rebuilt_from_archive("design", tmp_path_factory.mktemp("design"))


@functools.cache
def scores(among, emulator):
    power = BENCHMARK["powers"](among, ["refit2", "takahashi12"])
    return BENCHMARK["scores"](BENCHMARK["errors_against"](emulator, power))


def test_the_archive_regenerates_the_shipped_coefficients_and_their_uncertainties(results):
    (fresh, made), (shipped, recorded) = map(read_coefficients, (results / "fit" / "coefficients.json", SHIPPED))
    assert all(made[part] == recorded[part] for part in ("source", "calibrated", "form"))
    assert list(fresh.correction.weights) == list(shipped.correction.weights)
    for term, weights in shipped.correction.weights.items():
        # The file has four decimals, and another processor may round the last one the other way.
        assert fresh.correction.weights[term] == pytest.approx(weights, abs=1.5e-4)
        assert made["uncertainty"]["weights"][term] == pytest.approx(
            recorded["uncertainty"]["weights"][term], abs=1.5e-4
        )
    points = read_frame(results / "fit" / "points.csv")
    assert points.cosmology.nunique() == 64
    np.testing.assert_allclose(model_delta2(points, fresh), model_delta2(points, shipped), rtol=3e-4)


def test_the_report_has_every_figure_and_the_shipped_accuracy(results):
    page = (results / "report.html").read_text(encoding="utf-8")
    assert page.count("data:image/png") == len(list(results.glob("figures/*.png"))) == 4
    assert all(f"<b>{rms:.1%}</b>" in page for rms in RECORD["rms"].values())


def test_the_shipped_coefficients_never_change():
    """A new calibration needs a new name."""
    formula = json.dumps([RECORD["coefficients"], RECORD["correction"]], sort_keys=True)
    assert hashlib.sha256(formula.encode()).hexdigest()[:16] == "a05ea13c42c459d0"


def test_no_point_is_far_from_euclid_emulator_2():
    assert abs(scores("w0wa_nu", "EE2").loc["refit2", "worst"]) < 0.12


@pytest.mark.parametrize(("among", "emulator"), EXAMS)
def test_it_is_nearer_to_the_emulator_than_hmcode_is(among, emulator):
    rms = scores(among, emulator)["rms, z <= 2"]
    assert rms["refit2"] < rms["HMcode-2020"]
