"""From spliced spectra to a fitted correction: the points, their errors, and their resolution correction."""

from typing import Any

import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.design.regression import Fit, select
from halofit_lab.analysis.calibration.design.rows import source
from halofit_lab.analysis.calibration.driver import SCORED_K_MIN, Method, Resampler, Sample
from halofit_lab.analysis.calibration.resolution import ResolutionFit, basis, twin_scatter
from halofit_lab.analysis.calibration.rows import Tables
from halofit_lab.analysis.cuts import is_correctable
from halofit_lab.arrays import FloatArray
from halofit_lab.power.shells import BIN_WIDTH

MODELS = {"fitted": "this calibration", "held_out": "left out of the fit", "takahashi12": "Takahashi 2012"}
_FLOOR = 0.005  # What the formula cannot follow, and the error of one-loop theory.
_SAMPLE_VARIANCE = 0.025  # Of a spliced spectrum where it is nonlinear.
_TYPICAL_SLOPE = -2.2  # Of the linear power at k_Ny.
_CORRELATED_ROWS = 9  # About so many of a twin's neighbours in k and time count as one.


def resolution_fit(tables: Tables) -> ResolutionFit:
    return ResolutionFit(tables["twins"], "cosmology", resolution_terms, weigh_twins)


def weigh_twins(twins: pd.DataFrame, values: FloatArray) -> FloatArray:
    return values * (1 / (_CORRELATED_ROWS * twin_scatter(twins) ** 2))


def resolution_terms(rows: pd.DataFrame) -> FloatArray:
    """A design has enough twins to let each term change with the slope and amplitude of the linear power at k_Ny."""
    terms, amplitude = basis(rows), np.tanh(np.log(rows[["delta2_nyquist"]].to_numpy()) / 2) / 2
    return np.hstack([terms, terms * (rows[["n_nyquist"]].to_numpy() - _TYPICAL_SLOPE), terms * amplitude])


def trusted_points(tables: Tables, resolution: ResolutionFit, min_modes: int) -> pd.DataFrame:
    """The splice has restored the long waves, so no box is cut for being small."""
    spectra = tables["spectra"]
    points = spectra[~spectra["simulated"] | (is_correctable(spectra) & (spectra["modes"] >= min_modes))]
    points, factor = points.reset_index(drop=True), resolution.factor(points)
    return points.assign(error=point_errors(points), resolution_factor=factor, delta2=points["delta2_raw"] * factor)


def point_errors(points: pd.DataFrame) -> FloatArray:
    """The error of ln Delta^2. In a pair with fixed amplitudes, only the nonlinear share of the power scatters."""
    nonlinear = -np.expm1(-points["smearing"].to_numpy())
    linear = points["delta2_linear"].to_numpy()
    variance = nonlinear**2 / points["modes"].to_numpy() + (_SAMPLE_VARIANCE * linear / (0.5 + linear)) ** 2
    return np.sqrt(variance + _FLOOR**2)


def scored(points: pd.DataFrame) -> pd.DataFrame:
    return points[points["simulated"] & (points["k"] > SCORED_K_MIN)]


class CorrectionSolver:
    """The `Solver` whose parameters are the weights of the chosen terms."""

    def __init__(self, points: pd.DataFrame, resampler: Resampler, tables: Tables) -> None:
        self._regression, fit, self._held_out, self.trials = select(points)
        self.points, self.coefficients, self._terms = points, self._regression.coefficients(fit), fit.terms
        self.strata = [points["cosmology"].unique().tolist()]

    def refit(self, sample: Sample) -> FloatArray:
        return self._regression.solve(self._terms, sample.times, self._regression.target + sample.ln_shift).weights

    def ln_power(self, parameters: FloatArray) -> FloatArray:
        return self._regression.ln_factor(Fit(self._terms, parameters))

    def further_columns(self) -> dict[str, Any]:
        held_out = self.points["delta2"] * np.exp(self._held_out)
        return {"delta2_held_out": held_out, "run": self.points["cosmology"], "used": True}

    def ranges(self, scored: pd.DataFrame) -> dict[str, list[float]]:
        ranges = {
            name: scored[name].agg(["min", "max"]).round(3).tolist() for name in ("n_eff", "curvature", "omega_m")
        }
        last_edge = scored.groupby("a")["k"].max().min() * np.exp(BIN_WIDTH / 2)
        return ranges | {"omega_curvature": [0.0, 0.0], "k": [0.0, round(last_edge, 1)]}

    def record(self, scored: pd.DataFrame) -> dict[str, Any]:
        return {
            "points": {"spliced spectra": len(scored)},
            "one_loop_points": int((~self.points["simulated"]).sum()),
            "form": self._regression.form._asdict(),
        }

    def uncertainties(self, draws: FloatArray) -> dict[str, Any]:
        return {"weights": self._regression.by_term(self._terms, np.std(draws, axis=0, ddof=1))}


METHOD = Method(source, resolution_fit, trusted_points, scored, MODELS, CorrectionSolver)
