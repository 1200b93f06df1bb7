"""The converged spectrum of each power law, and how well the formulas and one-loop theory follow it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from halofit_lab.analysis.cuts import MAX_MISSING_VARIANCE, MIN_K_OVER_K_SIGMA, MIN_MODES
from halofit_lab.analysis.scores import rms_error
from halofit_lab.analysis.self_similar.convergence import ERROR_PARTS, converged_nodes, nodes_within, place_of
from halofit_lab.analysis.self_similar.suite import Measured, Suite, k_sigma_over_k_0
from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.background import EINSTEIN_DE_SITTER
from halofit_lab.cosmology.spectra import PowerLaw
from halofit_lab.cosmology.variance import missing_variance, missing_variance_factor
from halofit_lab.models.coefficients import SMITH03, TAKAHASHI12
from halofit_lab.models.halofit import halofit_delta2, halofit_inputs
from halofit_lab.models.jmw95 import jmw95
from halofit_lab.models.one_loop import long_wave_response, renormalised_correction
from halofit_lab.models.pd96 import pd96

TOLERANCE = 0.02  # In ln Delta^2.
ONE_LOOP_REACH = 0.1  # In linear Delta^2.
FORMULAS = ("smith03", "takahashi12", "pd96", "jmw95")
COLUMNS = ("n", "k_over_k_sigma", "delta2", "error", *ERROR_PARTS, "box", "a_first", "a_last")
_TWO_LOOPS_DIVERGE = -5 / 3  # Above this n, small scales act on large ones more than two loops do.
_LEAST_POINTS_TO_FIT = 3  # The fitted term matches one point exactly, and two are hardly a test.


def converged_power(suites: Sequence[Suite]) -> pd.DataFrame:
    """`error` is that of `delta2`. Its parts are fractions, and those with a sign keep it."""
    parts = []
    for suite in suites:
        nodes = converged_nodes(suite, _sample, {"ln_delta2": TOLERANCE})
        nodes = nodes.rename(columns={f"ln_delta2_{part}": part for part in ERROR_PARTS})
        k, delta2 = place_of(nodes.node.to_numpy()), np.exp(nodes.ln_delta2)
        box = [_lost_to_box(suite, *stretch) for stretch in zip(nodes.a_first, nodes.a_last, strict=True)]
        error = delta2 * np.hypot(nodes.ln_delta2_error, box)
        parts.append(nodes.assign(n=suite.n, k_over_k_sigma=k, delta2=delta2, error=error, box=box))
    return (pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()).reindex(columns=COLUMNS)


def _lost_to_box(suite: Suite, a_first: float, a_last: float) -> float:
    """The fraction of the power that the waves which a box lacks would add at one loop, averaged over the outputs."""
    run = suite.main[0].run
    variances = [missing_variance(run.spectrum_at(a), run.k_box) for a in run.outputs if a_first <= a <= a_last]
    return float(long_wave_response(suite.n) * missing_variance_factor(suite.n) * np.mean(variances))


def _sample(measured: Measured) -> pd.DataFrame:
    """Raw power, interpolated to the nodes as a ratio to the linear power."""
    run, parts = measured.run, []
    for a, (_, rows) in zip(run.outputs, measured.power.groupby("a"), strict=True):
        linear, k_sigma = run.spectrum_at(a), measured.k_sigma(a)
        nodes = nodes_within(rows.k.min() / k_sigma, rows.k.max() / k_sigma)
        k, ln_k = k_sigma * place_of(nodes), np.log(rows.k)
        ln_boost = np.interp(np.log(k), ln_k, np.log(rows.p_raw / linear.power(rows.k)))
        usable = np.interp(np.log(k), ln_k, rows.modes) >= MIN_MODES
        usable &= missing_variance(linear, run.k_box) <= MAX_MISSING_VARIANCE
        columns = {"node": nodes, "a": a, "octaves": -np.log2(k_sigma), "usable": usable}
        parts.append(pd.DataFrame(columns | {"ln_delta2": ln_boost + np.log(linear.delta2(k))}))
    return pd.concat(parts)


def in_nonlinear_units(n: float) -> PowerLaw:
    """The linear spectrum whose k_sigma is 1."""
    return PowerLaw(n, 1.0, 1 / k_sigma_over_k_0(n))


def formula_delta2(k_over_k_sigma: FloatArray, n: float) -> dict[str, FloatArray]:
    spectrum = in_nonlinear_units(n)
    inputs = halofit_inputs(k_over_k_sigma, spectrum, EINSTEIN_DE_SITTER)
    halofits = (halofit_delta2(inputs, coefficients) for coefficients in (SMITH03, TAKAHASHI12))
    older = pd96(k_over_k_sigma, spectrum, EINSTEIN_DE_SITTER), jmw95(k_over_k_sigma, spectrum)
    return dict(zip(FORMULAS, (*halofits, *older), strict=True))


def with_one_loop(rows: pd.DataFrame, n: float) -> pd.DataFrame:
    """Those of one spectrum's rows where one-loop theory holds, with its `one_loop` Delta^2.

    Small scales add a term in k^2 that the theory cannot predict. Where that matters, its size is fitted.
    """
    spectrum = in_nonlinear_units(n)
    rows = rows[spectrum.delta2(rows.k_over_k_sigma) <= ONE_LOOP_REACH]
    needs_fit = n > _TWO_LOOPS_DIVERGE
    if needs_fit and len(rows) < _LEAST_POINTS_TO_FIT:
        rows = rows[:0]
    k = rows.k_over_k_sigma.to_numpy()
    linear = spectrum.delta2(k)
    boost = 1 + renormalised_correction(k, spectrum)
    if needs_fit and len(rows):
        boost += k**2 * np.sum(k**2 * (rows.delta2.to_numpy() / linear - boost)) / np.sum(k**4)
    return rows.assign(one_loop=linear * boost)


def scores(power: pd.DataFrame) -> pd.DataFrame:
    """For each n: how far its spectrum reaches, and each rms error. The formulas are scored at k > 0.3 k_sigma."""
    found = []
    for n in power.n.unique():
        rows = power[power.n == n]
        nonlinear, weak = rows[rows.k_over_k_sigma > MIN_K_OVER_K_SIGMA], with_one_loop(rows, n)
        models = formula_delta2(nonlinear.k_over_k_sigma.to_numpy(), n) if len(nonlinear) else {}
        found.append(
            {"n": n, "k_over_k_sigma": rows.k_over_k_sigma.max(), "delta2": rows.delta2.max()}
            | {"largest_error": (rows.error / rows.delta2).max()}
            | ({"one_loop": rms_error(weak.one_loop, weak.delta2)} if len(weak) else {})
            | {name: rms_error(delta2, nonlinear.delta2) for name, delta2 in models.items()}
        )
    return pd.DataFrame(found, columns=["n", "k_over_k_sigma", "delta2", "largest_error", "one_loop", *FORMULAS])
