"""The rule of convergence, on made-up runs with known errors."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from halofit_lab.analysis.self_similar import spectra
from halofit_lab.analysis.self_similar.pair_conservation import stable_clustering
from halofit_lab.analysis.self_similar.suite import Measured, suites_of
from halofit_lab.cosmology.spectra import PowerLaw
from halofit_lab.io.run_json import run_from_description
from halofit_lab.models.one_loop import long_wave_response, one_loop_terms, renormalised_correction

OUTPUTS = 0.01 * 2 ** (np.arange(25) / 6)


def true_delta2(k_over_k_sigma):
    """For n = -1, k_sigma = sqrt(2) k_0."""
    return 2 * k_over_k_sigma**2 / (1 + k_over_k_sigma / 10) ** 0.5


def made_up(side=256, seed=1, softening=0.016, accuracy="default", error=lambda k, a: 1, slope=1.5):
    """The particle spacing is 1, and xi is a power of r with this slope."""
    spectrum = {"n": -1, "delta2_kb": 1e4 * (2 / side) ** 2}
    settings = {"name": "run", "omega_m": 1, "omega_lambda": 0, "box": side, "side": side, "load": "grid"}
    run = run_from_description(
        settings | {"spectrum": spectrum, "seed": seed, "softening": softening, "outputs": OUTPUTS.tolist()}
    )
    k, edges = run.k_box * 2 ** (np.arange(66) / 6), np.append(0, 0.05 * 2 ** (np.arange(50) / 6))
    power, pairs = [], []
    for a in OUTPUTS:
        k_sigma = np.sqrt(2) * np.pi * 0.01 / a
        p_raw = 2 * np.pi**2 / k**3 * true_delta2(k / k_sigma) * error(k, a)
        power.append(pd.DataFrame({"a": a, "k": k, "modes": 1.45 * (k / run.k_box) ** 3, "p_raw": p_raw}))
        xi = 10 * k_sigma**-slope * 3 / (3 - slope) * np.diff(edges ** (3 - slope)) / np.diff(edges**3)
        pairs.append(pd.DataFrame({"a": a, "r_hi": edges[1:], "xi": xi}))
    return Measured(run, accuracy, pd.concat(power), pd.concat(pairs))


def suite(main=None, softening=None, steps=None, **shared):
    pilot = {"side": 128, "seed": 9, **shared}
    runs = [made_up(**shared, **main or {}), made_up(**pilot)]
    runs += [made_up(**pilot, softening=0.008, **softening or {}), made_up(**pilot, accuracy="high", **steps or {})]
    return list(suites_of(runs))


def test_runs_are_given_their_parts_by_their_settings():
    [(n, main, controls)] = suite()
    assert (n, [each.run.side for each in main]) == (-1, [256])
    assert (controls["softening"][1].run.softening, controls["steps"][1].accuracy) == (0.008, "high")
    assert {base.run.seed for base, _ in controls.values()} == {9}


def test_a_self_similar_spectrum_is_recovered():
    power = spectra.converged_power(suite())
    assert power.k_over_k_sigma.min() < 0.1 and power.k_over_k_sigma.max() > 100
    assert power.delta2.to_numpy() == approx(true_delta2(power.k_over_k_sigma.to_numpy()), rel=1e-3)


@pytest.mark.parametrize("exponent", [1, 2])
def test_an_error_of_fixed_comoving_length_ends_the_spectrum_and_shows_as_drift(exponent):
    power = spectra.converged_power(suite(main={"error": lambda k, a: 1 / (1 + (k / 40) ** exponent)}))
    assert 3 < power.k_over_k_sigma.max() < 40
    misses = np.abs(power.delta2 - true_delta2(power.k_over_k_sigma))
    assert (misses / power.delta2).max() > 0.02
    # An error that goes as a power of the scale drifts by that power times ln 2 of itself in each doubling.
    assert (misses < 1.1 * power.error / (exponent * np.log(2)) + 1e-3 * power.delta2).all()


@pytest.mark.parametrize("control", ["softening", "steps"])
def test_a_control_vetoes_what_the_epochs_agree_on(control):
    def shifted(k, a):
        return np.where(k * a > 10 * np.sqrt(2) * np.pi * 0.01, 1.03, 1.01)

    power = spectra.converged_power(suite(**{control: {"error": shifted}}))
    assert 8 <= power.k_over_k_sigma.max() <= 10.1
    assert power[control].to_numpy()[:-1] == approx(0.01, abs=1e-3)
    assert (power.error >= 0.0099 * power.delta2).all()


def test_the_longest_stretch_wins_over_a_later_one():
    power = spectra.converged_power(suite(main={"error": lambda k, a: 0.9 if a > 0.09 else 1}))
    middle = power.query("2 < k_over_k_sigma < 20")
    assert middle.delta2.to_numpy() == approx(true_delta2(middle.k_over_k_sigma.to_numpy()), rel=1e-3)


def test_the_error_includes_the_waves_that_the_box_lacks():
    """For n = -1, eq. 25 of the paper leaves out 0.225 of the box's Delta^2, and the response is 1.79."""
    point = spectra.converged_power(suite()).query("k_over_k_sigma == 8").iloc[0]
    assert (point.a_first, point.a_last) == approx((OUTPUTS[0], OUTPUTS[-1]))
    expected = 1.79 * 0.225 * 1e4 * (2 / 256) ** 2 * np.mean(OUTPUTS**2)
    assert (point.box, point.error / point.delta2) == approx((expected, expected), rel=0.02)


@pytest.mark.parametrize("n", [-2, -1.5])
def test_the_response_to_long_waves_is_the_limit_of_the_loop_integrals(n):
    whole = PowerLaw(n)

    class WithLongWaves:
        def power(self, k):
            return whole.power(k) * (1 + np.exp(-(np.log(k / 0.02) ** 2) / 0.5))

    ln_k = np.linspace(-9, 0, 2000)
    added = np.trapezoid(whole.delta2(np.exp(ln_k)) * np.exp(-((ln_k - np.log(0.02)) ** 2) / 0.5), ln_k)
    change = sum(one_loop_terms(1.0, WithLongWaves())) - sum(one_loop_terms(1.0, whole))
    assert change / whole.power(1.0) / added == approx(long_wave_response(n), rel=0.01)


def test_nothing_is_converged_without_both_controls():
    suites = list(suites_of([made_up(), made_up(softening=0.008)]))
    assert spectra.converged_power(suites).empty and stable_clustering(suites).empty


@pytest.mark.parametrize("slope", [1.5, 1.2])
def test_the_infall_of_a_self_similar_power_law(slope):
    """For n = -1, xi goes as (r / a)^-slope, so h = slope / (3 - slope) where xi is large."""
    infall = stable_clustering(suite(slope=slope)).query("xi > 100")
    assert infall.xi.max() > 500
    assert infall.h.to_numpy() == approx((slope / (3 - slope) * infall.xi / (1 + infall.xi)).to_numpy(), abs=0.003)


@pytest.mark.parametrize(("n", "alpha"), [(-2, 1.38), (-1.5, 0.239), (-0.5, 0.537), (0, 0.336)])
def test_the_finite_part_of_one_loop_theory(n, alpha):
    """The values are those of Pajer & Zaldarriaga (2013)."""
    assert renormalised_correction(np.ones(1), PowerLaw(n)) == approx(alpha, rel=0.005)


def test_the_logarithm_of_one_loop_theory():
    """P_13 tends to -61 / 315 k^2 P times the integral of Delta^2 / q^3 above k."""
    assert renormalised_correction(np.exp([-1.0]), PowerLaw(-1)) == approx(-61 / 315 * np.exp(-2))


@pytest.mark.parametrize(("n", "is_fitted"), [(-2, False), (-1, True)])
def test_a_term_in_k_squared_is_fitted_only_where_two_loops_diverge(n, is_fitted):
    k, linear = np.geomspace(0.01, 0.08, 9), spectra.in_nonlinear_units(n)
    delta2 = linear.delta2(k) * (1 + renormalised_correction(k, linear) - 20 * k**2)
    [score] = spectra.scores(pd.DataFrame({"n": n, "k_over_k_sigma": k, "delta2": delta2, "error": 0.0})).one_loop
    assert score < 1e-9 if is_fitted else score > 0.05
