"""From the spectra of a survey to the fitted running formula: the points, their errors, and their correction."""

from typing import Any

import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.design import solver as design
from halofit_lab.analysis.calibration.driver import SCORED_K_MIN, Method, Resampler, Sample
from halofit_lab.analysis.calibration.resolution import ResolutionFit, bumps
from halofit_lab.analysis.calibration.rows import Tables
from halofit_lab.analysis.calibration.survey.error_bar import error_bar, error_parts, shared_errors
from halofit_lab.analysis.calibration.survey.regression import select
from halofit_lab.analysis.scores import rms_error
from halofit_lab.arrays import FloatArray

MODELS = {"fitted": "this calibration", "held_out": "left out of the fit"}
_POWER_LAW_WEIGHT = 9  # A converged point is the mean of several outputs, and no other cosmology backs it up.
_ERROR_OF_CORRECTION = 0.15  # As a share of itself. Where shot noise makes it large, a point counts for less.
_NOISE_PER_MISSING_VARIANCE = 0.2  # Of a step of the splice, by the variance that its small box lacks.
_STEPS_OF_A_REFIT = 4


def source(tables: Tables) -> dict[str, Any]:
    header = tables["spectra"].attrs
    return {"runs": int(header["runs"]), "ladders": int(header["ladders"]), "sha256": header["sha256"]}


def resolution_fit(tables: Tables) -> ResolutionFit:
    return ResolutionFit(tables["twins"], "cosmology", _resolution_terms, design.weigh_twins)


def _resolution_terms(rows: pd.DataFrame) -> FloatArray:
    """A design's, and the excess that PLT leaves before its target. They are 0 for points that no ladder measured."""
    early = 0.1 * bumps(rows) * np.maximum(rows[["ln_growth_to_target"]].to_numpy(), 0)
    return np.where(rows[["k_nyquist"]].notna(), np.hstack([design.resolution_terms(rows), early]), 0.0)


def trusted_points(tables: Tables, resolution: ResolutionFit, min_modes: int) -> pd.DataFrame:
    points = tables["spectra"].loc[lambda rows: rows["modes"] >= min_modes].reset_index(drop=True)
    factor, stated = resolution.factor(points), points.get("stated_error", np.nan) / np.sqrt(_POWER_LAW_WEIGHT)
    error = np.where(np.isnan(stated), design.point_errors(points), np.hypot(stated, 0.002))
    of_splice = _NOISE_PER_MISSING_VARIANCE * points["missing_variance"].fillna(0)
    error = np.linalg.norm([error, of_splice, _ERROR_OF_CORRECTION * np.log(factor)], axis=0)
    return points.assign(error=error, resolution_factor=factor, delta2=points["delta2_raw"] * factor)


def scored(points: pd.DataFrame) -> pd.DataFrame:
    return points[points["kind"].isin(["ladder", "design"]) & (points["k"] > SCORED_K_MIN)]


class RunningSolver:
    """The `Solver` of the running formula."""

    def __init__(self, points: pd.DataFrame, resampler: Resampler, tables: Tables) -> None:
        self._regression, self._parameters, held_out, self.trials = select(points)
        self.points = points.assign(ln_held_out=held_out)
        self._errors = error_parts(self.points, shared_errors(tables))
        self._cosmologies = tables["cosmologies"]
        self.coefficients = self._regression.formula(self._parameters, error_bar(self._errors))
        self.strata = [list(names) for names in points.groupby("sample")["cosmology"].unique()]

    def refit(self, sample: Sample) -> FloatArray:
        target = self._regression.target + sample.ln_shift
        return self._regression.fit(sample.times, target, self._parameters, _STEPS_OF_A_REFIT)

    def ln_power(self, parameters: FloatArray) -> FloatArray:
        return self._regression.ln_boost(parameters)

    def further_columns(self) -> dict[str, Any]:
        held_out = self.points["delta2"] * np.exp(self.points["ln_held_out"])
        return {"delta2_held_out": held_out, "run": self.points["cosmology"], "used": True}

    def ranges(self, scored: pd.DataFrame) -> dict[str, list[float]]:
        spanned = {name: self.points[name] for name in ("n_eff", "curvature")}
        spanned["sigma_8_today"] = self._cosmologies["sigma_8"]
        ranges = {name: values.agg(["min", "max"]).round(3).tolist() for name, values in spanned.items()}
        last = scored[scored["kind"] == "ladder"].groupby(["ladder", "a"])["k"].max()
        return ranges | {"k": [0.0, round(last.median())]}

    def record(self, scored: pd.DataFrame) -> dict[str, Any]:
        laws = self.points[self.points["kind"] == "power law"]
        return {
            "beyond_range": "its own slope",
            "points": scored["kind"].value_counts().sort_index().to_dict(),
            "one_loop_points": int((self.points["kind"] == "one loop").sum()),
            "rms_power_laws": rms_error(self.coefficients.delta2(laws), laws["delta2"]) if len(laws) else None,
            "form": self._regression.form._asdict(),
            "error_parts": self._errors.dropna(axis="columns").round(4).to_dict("list"),
        }

    def uncertainties(self, draws: FloatArray) -> dict[str, Any]:
        return {}  # The terms can trade places, so only the power has a meaningful one.


METHOD = Method(source, resolution_fit, trusted_points, scored, MODELS, RunningSolver)
