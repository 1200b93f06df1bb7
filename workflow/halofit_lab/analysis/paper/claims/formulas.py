"""C1 to C8, which need no simulation. Each check takes what it judges as an argument."""

import math
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from halofit_lab.analysis.paper.claims.finding import Finding, number, span
from halofit_lab.analysis.paper.published import (
    CDM_MODELS,
    GAMMAS,
    INDICES,
    PERTURBATION_MODELS,
    CdmModel,
    spectral_parameter_grid,
)
from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.background import EINSTEIN_DE_SITTER
from halofit_lab.cosmology.spectra import EBW, PowerLaw
from halofit_lab.cosmology.variance import lattice_missing_variance, missing_variance, missing_variance_factor
from halofit_lab.models.coefficients import SMITH03, Coefficients
from halofit_lab.models.halo_model import halo_model
from halofit_lab.models.halofit import halofit_delta2, halofit_inputs, halofit_terms
from halofit_lab.models.nonlinear_scale import nonlinear_scale
from halofit_lab.models.one_loop import one_loop_power, power_law_lambda
from halofit_lab.models.scale_free_fits import NONLINEAR_SLOPES
from halofit_lab.models.slopes import ma_fry_slope, slope_in_k, stable_clustering_slope

_ALL_INDICES = "n = −2, −1.5, −1, 0"


def spectral_parameters(models: Mapping[str, CdmModel] = CDM_MODELS) -> Finding:
    ours = np.array([nonlinear_scale(model.spectrum) for model in models.values()])
    printed = np.array([model.table4 for model in models.values()])
    k_sigma = np.abs(ours[:, 0] / printed[:, 0] - 1).max()
    _, n_eff, curvature = np.abs(ours - printed).max(axis=0)
    return Finding(
        f"largest differences: {k_sigma:.2%} in k_σ, {n_eff:.4f} in n_eff, {curvature:.4f} in C",
        "the four large-box models at z = 0",
        k_sigma <= 0.01 and n_eff <= 0.005 and curvature <= 0.002,
    )


def missing_variance_fit(factor: Callable[[float], FloatArray] = missing_variance_factor) -> Finding:
    exact = {n: lattice_missing_variance(PowerLaw(n), 1.0) / missing_variance(PowerLaw(n), 1.0) for n in INDICES}
    worst = max(abs(float(factor(n)) / exact[n] - 1) for n in INDICES)
    white = exact[0] * 4 * math.pi / 3
    return Finding(
        f"within {worst:.2%} of the lattice sum, which is {white:.4f} × 3/(4π) at n = 0",
        _ALL_INDICES,
        worst <= 0.015 and abs(white - 1) <= 0.015,
    )


def slope_conversion(slopes: Mapping[float, float] = NONLINEAR_SLOPES) -> Finding:
    gammas = {n: slope_in_k(slope, n) for n, slope in slopes.items()}
    stable = {n: stable_clustering_slope(n) for n in slopes}
    return Finding(
        f"γ = {', '.join(map(number, gammas.values()))}; stable clustering: {', '.join(map(number, stable.values()))}",
        f"the paper's own slopes, {_ALL_INDICES}",
        all(abs(gamma - GAMMAS[n]) <= 0.01 and gamma < stable[n] for n, gamma in gammas.items()),
    )


def ma_fry_mismatch(gammas: Mapping[float, float] = GAMMAS) -> Finding:
    epsilon = np.linspace(0.4, 1, 601)
    miss = np.max([np.abs(ma_fry_slope(n, 0.25, epsilon) - gamma) for n, gamma in gammas.items()], axis=0)
    return Finding(
        f"the best ε, {epsilon[miss.argmin()]:.2f}, misses one γ by {miss.min():.2f}",
        "0.4 ≤ ε ≤ 1, against the paper's own γ",
        miss.min() > 0.1,
    )


def large_scale_limit(coefficients: Coefficients = SMITH03) -> Finding:
    k, excesses, slopes = 1e-3 * np.array([1, 1.01]), [], []
    for n in INDICES:
        linear = PowerLaw(n).delta2(k)
        quasi_linear, halo = halofit_terms(halofit_inputs(k, PowerLaw(n), EINSTEIN_DE_SITTER), coefficients)
        excesses.append(abs((quasi_linear + halo)[0] / linear[0] - 1))
        slopes.append(math.log(halo[1] / halo[0]) / math.log(k[1] / k[0]))
    plain = float(halo_model(k[0], PowerLaw(0), EINSTEIN_DE_SITTER) / PowerLaw(0).delta2(k[0])) - 1
    return Finding(
        f"halofit is within {max(excesses):.3%} of linear, with a halo term of slope {min(slopes):.2f} to "
        f"{max(slopes):.2f}; the halo model is {plain:.0%} high at n = 0",
        f"k/k₀ = 0.001, {_ALL_INDICES}",
        max(excesses) <= 1e-3 and all(abs(slope - 5) <= 0.05 for slope in slopes) and plain > 0.1,
    )


def parameter_degeneracy(make_grid: Callable[[], pd.DataFrame] = spectral_parameter_grid) -> Finding:
    grid = make_grid()
    one_curve = np.polynomial.Chebyshev.fit(grid.n_eff, grid.curvature, 8)
    scatter = np.abs(one_curve(grid.n_eff.to_numpy()) - grid.curvature).max()
    alike = grid.k_sigma[np.abs(grid.n_eff - grid.n_eff.median()) < 0.02]
    factor = alike.max() / alike.min()
    return Finding(
        f"C is within {scatter:.5f} of one curve in n_eff; at the median n_eff, k_σ spans a factor of {factor:.1f}",
        f"{len(grid)} models, {span(grid.gamma, 'Γ')}, {span(grid.sigma_8, 'σ₈')}",
        scatter <= 0.001 and factor > 1.5,
    )


def perturbation_theory(coefficients: Coefficients = SMITH03) -> Finding:
    k, allowed = np.geomspace(0.005, 0.1, 20), {0.5: 0.02, 1.0: 0.07}
    worst = dict.fromkeys(allowed, 0.0)
    for gamma, sigma_8 in PERTURBATION_MODELS:
        spectrum = EBW(gamma, sigma_8)
        one_loop = spectrum.delta2(k) * one_loop_power(k, spectrum) / spectrum.power(k)
        halofit = halofit_delta2(halofit_inputs(k, spectrum, EINSTEIN_DE_SITTER), coefficients)
        miss = np.abs(halofit / one_loop - 1).max()
        worst[sigma_8] = max(worst[sigma_8], miss)
    return Finding(
        "; ".join(f"within {miss:.1%} at σ₈ = {sigma_8:g}" for sigma_8, miss in worst.items()),
        f"{span(tuple(k), 'k')} h/Mpc, Γ = 0.2 and 0.5",
        all(worst[sigma_8] <= limit for sigma_8, limit in allowed.items()),
    )


def critical_index(coupling: Callable[[float], float] = power_law_lambda) -> Finding:
    low, high, searched = -2.5, -1.1, "power laws, −2.5 ≤ n ≤ −1.1"
    if not coupling(low) > 0 > coupling(high):
        return Finding("the one-loop term does not go from positive to negative", searched, False)
    root = brentq(coupling, low, high, xtol=1e-4)
    return Finding(f"the one-loop term changes sign at n = {number(root, '.3f')}", searched, abs(root + 1.4) <= 0.05)
