"""The whole calibration, from spliced spectra to a correction with its uncertainties."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.design.points import resolution_terms, trusted_points
from halofit_lab.analysis.calibration.design.resolution import ResolutionFit
from halofit_lab.analysis.calibration.design.selection import Selection, select
from halofit_lab.analysis.calibration.design.terms import Fit
from halofit_lab.analysis.calibration.result import Calibrated
from halofit_lab.analysis.calibration.scores import K_MIN, rms_by_model
from halofit_lab.analysis.scores import model_delta2
from halofit_lab.arrays import FloatArray
from halofit_lab.errors import InputError
from halofit_lab.power.shells import BIN_WIDTH

MODELS = {"fitted": "this calibration", "held_out": "left out of the fit", "takahashi12": "Takahashi 2012"}
_DRAWS = 100


def calibrate(spectra: pd.DataFrame, twins: pd.DataFrame, min_modes: int) -> Calibrated:
    points, resolution = trusted_points(spectra, min_modes), ResolutionFit(twins)
    if scored(points)["cosmology"].nunique() < 2:
        raise InputError("fewer than two cosmologies have trusted points. Use larger boxes or more particles.")
    terms = resolution_terms(points)
    factor = np.exp(-terms @ resolution.weights())
    points = points.assign(resolution_factor=factor, delta2=points["delta2_raw"] * factor)

    selection = select(points)
    regression, fit = selection.regression, selection.fit
    coefficients, draws = regression.coefficients(fit), list(_bootstrap(selection, points, resolution, terms))
    points = points.assign(
        delta2_fitted=model_delta2(points, coefficients),
        fitted_error=np.std([regression.ln_factor(draw) for draw in draws], axis=0, ddof=1),
        delta2_held_out=points["delta2"] * np.exp(selection.held_out),
        run=points["cosmology"],
        used=True,
    )
    shown = scored(points)
    record: dict[str, Any] = {
        "calibrated": _ranges(shown),
        "rms": rms_by_model(shown, tuple(MODELS)),
        "points": {"spliced spectra": len(shown)},
        "one_loop_points": int((~points["simulated"]).sum()),
        "form": regression.form._asdict(),
        "uncertainty": {
            "power": {"median": shown["fitted_error"].median(), "largest": shown["fitted_error"].max()},
            "weights": regression.by_term(fit.terms, np.std([draw.weights for draw in draws], axis=0, ddof=1)),
        },
    }
    return Calibrated(coefficients, record, points, selection.trials)


def scored(points: pd.DataFrame) -> pd.DataFrame:
    return points[points["simulated"] & (points["k"] > K_MIN)]


def _bootstrap(
    selection: Selection, points: pd.DataFrame, resolution: ResolutionFit, terms: FloatArray
) -> Iterator[Fit]:
    """The chosen terms, and the resolution correction, fitted again to cosmologies drawn with replacement."""
    names, random, best = points["cosmology"].unique(), np.random.PCG64(0), resolution.weights()
    for _ in range(_DRAWS):
        counts = pd.Series(names[random.random_raw(len(names)) % len(names)]).value_counts()
        target = selection.regression.target - terms @ (resolution.weights(counts) - best)
        times = points["cosmology"].map(counts).fillna(0).to_numpy()
        yield selection.regression.solve(selection.fit.terms, times, target)


def _ranges(points: pd.DataFrame) -> dict[str, list[float]]:
    ranges = {name: points[name].agg(["min", "max"]).round(3).tolist() for name in ("n_eff", "curvature", "omega_m")}
    last_edge = points.groupby("a")["k"].max().min() * np.exp(BIN_WIDTH / 2)
    return ranges | {"omega_curvature": [0.0, 0.0], "k": [0.0, round(last_edge, 1)]}
