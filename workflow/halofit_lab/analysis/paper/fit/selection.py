"""Which rows enter the fit, with what weight, and why the others stay out."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from halofit_lab.analysis.paper.cuts import beyond_linear, box_is_large_enough
from halofit_lab.arrays import BoolArray
from halofit_lab.cosmology.spectra import PowerLaw
from halofit_lab.particles.run import Run
from halofit_lab.power.shells import BIN_WIDTH

Cuts = Mapping[str, pd.Series | BoolArray]  # For each reason, the rows that it drops.

SYSTEMATIC_ERROR = 0.05  # Of one bin of the estimator's width, however many modes it has.
COMPARED_ONLY, OUTSIDE_WINDOW = "compared only", "outside the fitted range"
_POWER_LAW_CURVATURE = 1e-3  # Zero, but for the rounding of a table.

# The ranges that Smith et al. (2003) fitted: Delta^2_L(k_L) for each n at low density, and the least k for CDM.
_LOW_DENSITY_WINDOWS = {-2.0: (4.0, 15.0), -1.5: (0.3, 15.0), -1.0: (0.3, 20.0), 0.0: (0.3, 25.0)}
_CDM_K_MIN = {"cdm_large": 0.3, "cdm_small": 0.5}


def in_paper_window(rows: pd.DataFrame, run: Run) -> pd.Series:
    """Whether the paper fitted this range of the run. It sets no range for a user's run."""
    if run.family in _CDM_K_MIN:
        return rows["k"] > _CDM_K_MIN[run.family]
    if run.family == "user":
        return pd.Series(True, rows.index)
    n = run.spectrum.n if isinstance(run.spectrum, PowerLaw) else np.nan
    if run.family != "scale_free" and n in _LOW_DENSITY_WINDOWS:
        return rows["delta2_linear_hklm"].between(*_LOW_DENSITY_WINDOWS[n])
    return beyond_linear(rows)


def select_run(rows: pd.DataFrame, run: Run, min_modes: int, *, fitted: bool) -> tuple[pd.DataFrame, bool]:
    """The run's rows of the fit table, and whether k / k_sigma > 0.3 replaced a window that nothing reaches."""
    cuts = {
        "not resolved": ~rows["resolved"],
        "box too small": ~box_is_large_enough(rows),
        **common_cuts(rows, min_modes),
    }
    sound = first_reason(cuts) == ""
    window = in_paper_window(rows, run)
    replaced = run.family in ("open", "flat") and not (window & sound).any()
    cuts[OUTSIDE_WINDOW] = ~(beyond_linear(rows) if replaced else window)
    return marked(rows, run.family, cuts, fitted=fitted), replaced


def select_source(rows: pd.DataFrame, min_modes: int, *, fitted: bool) -> pd.DataFrame:
    """A source's rows of the fit table. They arrive with the `reason` of any cut that its settings imply."""
    own = {reason: rows["reason"] == reason for reason in rows["reason"].unique() if reason}
    return marked(rows, "source", own | common_cuts(rows, min_modes), fitted=fitted)


def select_theory(rows: pd.DataFrame, *, fitted: bool) -> pd.DataFrame:
    return marked(rows, "one_loop", common_cuts(rows, 0), fitted=fitted)


def passes_cuts(points: pd.DataFrame) -> pd.Series:
    """The rows that are fitted, or would be if their run were not only compared."""
    return points["used"] | (points["reason"] == COMPARED_ONLY)


def fitted_ranges(used: pd.DataFrame) -> dict[str, list[float]]:
    """What the fitted rows span, under the names that `Calibration` has."""
    ranges = {name: [used[name].min(), used[name].max()] for name in ("n_eff", "curvature")}
    ranges["k_over_k_sigma"] = [0.0, (used["k"] / used["k_sigma"]).max()]
    # A power law's unit of length is arbitrary.
    if len(physical := used["k"][used["curvature"].abs() > _POWER_LAW_CURVATURE]):
        ranges["k"] = [0.0, physical.max()]
    return ranges


def common_cuts(rows: pd.DataFrame, min_modes: int) -> dict[str, pd.Series]:
    return {
        "power not positive": ~(rows["delta2"] > 0),
        "no nonlinear scale": rows["k_sigma"].isna(),
        "too few modes": rows["modes"] < min_modes,
    }


def first_reason(cuts: Cuts) -> np.ndarray:
    """For each row, the name of the first cut that drops it, or an empty string."""
    return np.select(list(cuts.values()), list(cuts), default="")


def marked(rows: pd.DataFrame, family: str, cuts: Cuts, *, fitted: bool) -> pd.DataFrame:
    reason = first_reason({**cuts, COMPARED_ONLY: np.full(len(rows), not fitted)})
    table = rows.drop(columns="reason", errors="ignore").assign(family=family, used=reason == "", reason=reason)
    return table.assign(weight=_weights(rows).where(table["used"], 0.0))


def _weights(rows: pd.DataFrame) -> pd.Series:
    """The inverse variance of ln Delta^2. Rows narrower than a bin share its weight, since they share its errors."""
    ln_k = np.log(rows["k"]).groupby(rows["a"])
    width = np.fmin(ln_k.diff(), -ln_k.diff(-1))
    return 1 / (2 / rows["modes"] + SYSTEMATIC_ERROR**2 * np.fmax(1, BIN_WIDTH / width))
