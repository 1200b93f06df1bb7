"""The error of the fitted power, against ln sigma^2(1 / k): what cross-validation sees, and what all runs share."""

import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.rows import Tables
from halofit_lab.arrays import FloatArray
from halofit_lab.models.running import OWN_VARIANCE, ErrorBar

LN_VARIANCES = np.arange(-4.0, 6.1, 2.0)
_ONE_SIGMA = 0.68  # An rms would be set by the few cosmologies that are unlike all the others.
_LEAST_OWN_SHARE = 0.25  # Of the held-out variance. The noise that is taken from it is itself uncertain.


def shared_errors(tables: Tables) -> pd.DataFrame:
    """At LN_VARIANCES: the mean shift from shorter steps, and the mean error of a step of the splice."""
    controls, checks = tables["controls"], tables["splice_checks"]
    return pd.DataFrame(
        {"steps": _means(controls, controls["ln_shift"]), "splice": _means(checks, checks["ln_spliced"])}
    )


def error_parts(points: pd.DataFrame, shared: pd.DataFrame) -> pd.DataFrame:
    """At LN_VARIANCES. `ln_held_out` is that of formula over measured power, from a fit that lacked the point.

    `noise` is the scatter of one ladder, from those that were repeated with other phases. `start` is half the mean
    gap between the ladders and the design, whose runs start differently.
    """
    ladders, design = (points[points["kind"] == kind] for kind in ("ladder", "design"))
    between_seeds = ladders.groupby(["cosmology", "a", "bin"])["ln_held_out"].transform("var")
    gap = _means(ladders, ladders["ln_held_out"]) - _means(design, design["ln_held_out"])
    return shared.assign(
        ln_variance=LN_VARIANCES,
        scatter=_means(
            ladders, ladders["ln_held_out"].abs().groupby(_places(ladders)).transform("quantile", _ONE_SIGMA)
        ),
        noise=np.sqrt(_means(ladders, between_seeds)),
        start=gap / 2,
    )


def error_bar(parts: pd.DataFrame) -> ErrorBar:
    """A part that no run measured is left out."""
    parts = parts.fillna(0)
    own = np.maximum(parts["scatter"] ** 2 - parts["noise"] ** 2, _LEAST_OWN_SHARE * parts["scatter"] ** 2)
    shared = np.linalg.norm(parts[["steps", "splice", "start"]], axis=1)
    return ErrorBar(LN_VARIANCES.tolist(), np.sqrt(own).round(4).tolist(), shared.round(4).tolist())


def _means(rows: pd.DataFrame, values: pd.Series) -> FloatArray:
    """Of the values nearest to each of LN_VARIANCES. Gaps are interpolated, and without any value all are NaN."""
    if values.isna().all():
        return np.full(len(LN_VARIANCES), np.nan)
    means = values.groupby(_places(rows)).mean().dropna()
    return np.interp(np.arange(len(LN_VARIANCES)), means.index, means)


def _places(rows: pd.DataFrame) -> pd.Series:
    return ((np.log(rows[OWN_VARIANCE]) - LN_VARIANCES[0]) / np.diff(LN_VARIANCES)[0]).round()
