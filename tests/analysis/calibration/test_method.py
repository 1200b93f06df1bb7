"""Each part of the calibration recovers what was put into made-up data."""

from itertools import islice

import numpy as np
import pandas as pd
import pytest

from halofit_lab.analysis.calibration.covariance import Covariance
from halofit_lab.analysis.calibration.errors import ErrorModel, measure_errors
from halofit_lab.analysis.calibration.points import overlaps, pair_means, spliced, trusted_points
from halofit_lab.analysis.calibration.priors import EXTENSIONS, make_prior
from halofit_lab.analysis.calibration.refit import Problem
from halofit_lab.analysis.calibration.resolution import Twins
from halofit_lab.analysis.calibration.self_similarity import departures
from halofit_lab.analysis.calibration.spectra import run_rows
from halofit_lab.analysis.calibration.validation import Resampler
from halofit_lab.analysis.scores import model_delta2
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import PowerLaw
from halofit_lab.models.coefficients import SMITH03, TAKAHASHI12
from halofit_lab.models.halofit import shape_parameters
from halofit_lab.particles.run import Run
from support.made_up_calibration import TRUTH, made_up_rows, power_table, resolution_error

PRIOR = make_prior(())


def prepared(rows):
    twins = Twins(rows)
    return trusted_points(rows, twins, 100), twins


@pytest.fixture(scope="module")
def exact():
    return prepared(made_up_rows())


@pytest.fixture(scope="module")
def scattered():
    return prepared(made_up_rows(scatter=0.04))


def test_twins_recover_the_resolution_error_despite_sample_variance(scattered):
    points, _ = scattered
    expected = resolution_error(points.k / points.k_nyquist)
    assert expected.min() < -0.05
    np.testing.assert_allclose(-np.log(points.resolution_factor), expected, atol=0.005)


def test_the_fit_recovers_known_spectra(exact):
    points, _ = exact
    fitted = PRIOR.shifted(Problem(points, ErrorModel()).solve(PRIOR).shifts)
    assert np.abs(model_delta2(points, TAKAHASHI12) / model_delta2(points, TRUTH) - 1).max() > 0.05
    np.testing.assert_allclose(model_delta2(points, fitted), model_delta2(points, TRUTH), rtol=0.005)


def test_a_cosmology_that_is_left_out_has_no_say_in_its_own_prediction(exact):
    points, twins = exact
    spoilt = points.assign(delta2_raw=points.delta2_raw * np.where(points.cosmology == "c0", 1.1, 1))
    before, after = (
        Resampler(Problem(table, ErrorModel()), twins).leave_one_out(PRIOR)[0] for table in (points, spoilt)
    )
    own = (points.cosmology == "c0").to_numpy()
    np.testing.assert_allclose(after[own], before[own], atol=1e-5)
    assert np.abs(after - before)[~own].max() > 0.02


def test_resampling_boxes_gives_the_size_of_the_true_error(scattered):
    points, twins = scattered
    problem = Problem(points, ErrorModel())
    best = problem.solve(PRIOR).shifts
    draws = [
        problem.residuals(PRIOR, shifts) for shifts in islice(Resampler(problem, twins).bootstrap(PRIOR, best), 10)
    ]
    error = np.log(model_delta2(points, PRIOR.shifted(best)) / model_delta2(points, TRUTH))
    assert 1 / 3 < np.sqrt(np.mean(np.var(draws, axis=0)) / np.mean(error**2)) < 3  # One draw of 16 boxes.


def test_more_scatter_between_boxes_gives_them_larger_errors(exact, scattered):
    quiet, noisy = (
        measure_errors(points, np.log(model_delta2(points, TRUTH) / points.delta2).to_numpy())
        for points, _ in (exact, scattered)
    )
    assert quiet.sample_variance < 0.005 < 0.01 < noisy.sample_variance


def test_whitening_inverts_the_covariance_and_counts_repeats():
    rows = pd.DataFrame({"field": ["x", "y", "x"], "k": 1.0, "a": 1.0})
    covariance = Covariance(rows, np.array([1.0, 2, 3]))
    matrix, values = np.array([[2, 0, 3], [0, 8, 0], [3, 0, 18]]), np.array([1.0, -2, 3])
    assert np.sum(covariance.whitened(values) ** 2) == pytest.approx(values @ np.linalg.solve(matrix, values))
    assert np.sum(covariance.whitened(values, {"y": 3}) ** 2) == pytest.approx(3 * 4 / 8)


def test_no_draw_from_the_prior_has_a_pole():
    prior = make_prior(tuple(EXTENSIONS), looseness=10)
    draws = prior.shifted(np.random.default_rng(0).normal(size=(len(prior.directions), 200, 1)))
    assert shape_parameters(np.linspace(-2.5, -1.4, 30), 0.3, draws).alpha.min() >= 0


def test_a_pair_is_averaged_and_its_twin_is_not_a_point():
    rows = made_up_rows().query("field == 'c0_256'")
    full = rows[rows.side == 128]
    means = pair_means(pd.concat([rows, full.assign(run="other", reversed=1, delta2_raw=3 * full.delta2_raw)]))
    np.testing.assert_allclose(means.delta2_raw, 2 * full.delta2_raw)
    assert set(means.runs) == {2}


def test_a_spliced_spectrum_has_each_k_once_from_the_largest_box(exact):
    reach = exact[0].groupby(["cosmology", "a"]).k.max()
    for epoch, rows in spliced(exact[0]).groupby(["cosmology", "a"]):
        rows = rows.sort_values("k")
        np.testing.assert_allclose(np.diff(np.log2(rows.k)), 1 / 6)
        assert rows.box.is_monotonic_decreasing
        assert rows.k.max() == reach[epoch]


def test_overlapping_boxes_of_one_universe_agree(exact):
    ratios = overlaps(exact[0].assign(error=0.0)).ratio
    assert len(ratios) > 200
    np.testing.assert_allclose(ratios, 1, atol=0.005)


def test_departures_from_self_similarity_show_a_resolution_error():
    outputs = tuple(2 ** (-3 / 8 * np.arange(10))[::-1])
    run = Run("n", "n", "user", Cosmology(1, 0), PowerLaw(-1.5, 0.121, 2 * np.pi), 1, 128, "grid", 0, 0.04, outputs)
    found = []
    for damping in (0, 0.2):
        power = power_table(run, coefficients=SMITH03)
        x = power.k / run.k_nyquist
        power["p_raw"] *= np.exp(-resolution_error(x)) * np.where(x > 2, 1 - damping, 1)
        found.append(departures(run_rows(run, power).assign(field="n")))
    np.testing.assert_allclose(found[0].ratio, 1, atol=1e-3)
    assert (found[1].x > 2).sum() > 5
    np.testing.assert_allclose(found[1].ratio, np.where(found[1].x > 2, 0.8, 1), atol=1e-3)
