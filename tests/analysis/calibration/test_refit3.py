"""The shipped calibration for a survey's prior: where it comes from, and how it scores."""

import hashlib
import json

import numpy as np
import pandas as pd
import pytest

from halofit_lab.analysis.calibration.catalogue import CALIBRATIONS
from halofit_lab.analysis.calibration.survey import solver
from halofit_lab.analysis.calibration.survey.regression import Form, Regression
from halofit_lab.analysis.calibration.survey.rows import ladder_tables
from halofit_lab.analysis.scores import rms_error
from halofit_lab.io.coefficients import read_formula
from halofit_lab.io.frames import read_frame
from halofit_lab.io.ladders import read_ladder
from halofit_lab.models.catalogue import SHIPPED
from halofit_lab.pipeline.config.loading import load_config
from support.checkouts import REPOSITORY, rebuilt_from_archive
from support.manual import assert_rounded, page, row
from support.reference_scores import COMPARISON, errors

pytestmark = pytest.mark.xdist_group("refit3")

ARCHIVE = REPOSITORY / "results" / "archive" / "survey"
FORMULA, RECORD = read_formula(SHIPPED["refit3"])
DIRECT_IS_COARSE = pytest.mark.xfail(
    raises=AssertionError, strict=True, reason="one pair of runs in a small box: see docs/models.md"
)


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    results = rebuilt_from_archive("survey", tmp_path_factory.mktemp("survey"), "fit/spectra.csv")
    return {name: read_frame(results / "fit" / f"{name}.csv") for name in CALIBRATIONS["survey"].tables}


@pytest.fixture(scope="module")
def points(tables):
    min_modes = load_config([], {"preset": "survey"}, REPOSITORY)["cuts"]["min_modes"]
    return solver.trusted_points(tables, solver.resolution_fit(tables), min_modes)


def test_the_archive_regenerates_the_shipped_coefficients(tables, points):
    """With the recorded form. Choosing it again takes twenty more fits."""
    assert solver.source(tables).items() <= RECORD["source"].items()
    regression = Regression(points, Form(**RECORD["form"]))
    parameters = regression.fit(np.ones(len(points)), regression.target, regression.start())
    fresh = regression.formula(parameters, FORMULA.error_bar)
    np.testing.assert_allclose(fresh.weights, FORMULA.weights, atol=2e-3)
    np.testing.assert_allclose(fresh.delta2(points), FORMULA.delta2(points), rtol=3e-4)
    assert fresh.highest_variances == FORMULA.highest_variances


def test_each_converged_power_law_is_fitted_to_4_percent(points):
    laws = points.query("kind == 'power law'").groupby("cosmology")
    assert len(laws) == 4
    assert max(rms_error(FORMULA.delta2(law), law["delta2"]) for _, law in laws) < 0.04


def test_the_shipped_coefficients_never_change():
    """A new calibration needs a new name. The file is also our sample of version 3 of its format."""
    formula = json.dumps(json.loads(SHIPPED["refit3"].read_text())["running"], sort_keys=True)
    assert hashlib.sha256(formula.encode()).hexdigest()[:16] == "6d51d4ad0681c6b0"


def test_the_archive_is_under_15_mb():
    assert sum(file.stat().st_size for file in ARCHIVE.rglob("*")) < 15e6


@pytest.mark.parametrize(
    ("name", "target"), [("panel", 0.014), ("edges", 0.02), pytest.param("direct", 0.04, marks=DIRECT_IS_COARSE)]
)
def test_it_agrees_with_each_reference_set(name, target):
    assert COMPARISON["rms"](errors(name))["refit3"] < target


def test_the_cosmologies_of_direct_that_have_large_boxes_are_within_4_percent():
    assert COMPARISON["worst_cosmology"](errors("direct").drop("sa16"))["refit3"] < 0.04


def test_the_third_is_within_4_percent_of_ladders_that_are_in_no_fit(tables):
    """At the redshifts and over the k of `direct`."""
    files = sorted((REPOSITORY / "tests" / "data" / "held_out").glob("*.json"))
    points = pd.concat(ladder_tables(read_ladder(file))["spectra"] for file in files)
    points = points.query("kind == 'ladder' and a in (0.5, 1) and 0.5 < k < 2.5").reset_index(drop=True)
    error = rms_error(FORMULA.delta2(points), points["delta2_raw"] * solver.resolution_fit(tables).factor(points))
    assert error < 0.04
    assert_rounded(row(page("docs/models.md"), "Two ladders")[-1:], [error])


def test_no_cosmology_of_a_wide_prior_is_far_from_hmcode():
    assert COMPARISON["worst_cosmology"](errors("survey"))["refit3"] < 0.2


@pytest.mark.parametrize("name", ["panel", "edges", pytest.param("direct", marks=DIRECT_IS_COARSE)])
def test_the_error_bar_holds_most_reference_points_and_not_all(name):
    assert 0.5 < COMPARISON["share_within_error_bar"](name, "refit3") < 0.9


def test_the_manual_prints_the_shipped_fit_and_error_bar():
    manual = page("docs/refit3.md")
    fitted = [sum(RECORD["points"].values()), RECORD["rms"]["fitted"], RECORD["rms"]["held_out"]]
    assert_rounded(row(manual, "Ladders and")[1:], fitted)
    assert_rounded(row(manual, "Power laws")[2:], [RECORD["rms_power_laws"]])
    assert_rounded(row(manual, "The formula's part")[1:], FORMULA.error_bar.held_out)
    assert_rounded(row(manual, "The shared parts")[1:], FORMULA.error_bar.shared)
