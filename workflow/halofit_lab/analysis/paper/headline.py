"""The numbers on which the paper's conclusions rest, beside ours by its method and on resolved scales."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from halofit_lab.analysis.paper import published
from halofit_lab.analysis.paper.claims.accuracy import jmw95_rms
from halofit_lab.analysis.paper.hklm_fits import nonlinear_slope, quasi_linear_slope, scale_free_rows
from halofit_lab.analysis.paper.pd96_refit import MIN_POINTS, pd96_at, refit_pd96
from halofit_lab.analysis.paper.published import RMS_QUANTITIES
from halofit_lab.analysis.paper.results import Results
from halofit_lab.analysis.scores import rms_error, rms_of_models
from halofit_lab.plotting.series import pick

Row = tuple[str, float, float | None, float | None]


def headline_table(resolved: Results, paper_cuts: Results) -> pd.DataFrame:
    """Rms errors are fractions, and slopes are on the HKLM plane. What the runs do not reach is NaN."""
    columns = {"paper": _printed(), "paper_cuts": _measured(paper_cuts), "resolved": _measured(resolved)}
    frames = [
        pd.DataFrame(rows, columns=["quantity", "n", name, f"{name}_error"]).astype(
            {name: float, f"{name}_error": float}
        )
        for name, rows in columns.items()
    ]
    return pd.concat([frames[0], *(frame.iloc[:, 2:] for frame in frames[1:])], axis=1)


def _printed() -> Iterator[Row]:
    yield "points", np.nan, None, None
    for quantity, model in zip(RMS_QUANTITIES, ("halofit", "halofit", "pd96", "jmw95", "pd96_refitted"), strict=True):
        yield quantity, np.nan, published.RMS_ERRORS[model], None
    for n in published.INDICES:
        yield "quasi_linear_slope", n, published.QUASI_LINEAR_SLOPES[n], published.QUASI_LINEAR_ERRORS[n]
    for n in published.INDICES:
        yield "nonlinear_slope", n, published.NONLINEAR_SLOPES[n], published.NONLINEAR_ERRORS[n]


def _measured(results: Results) -> Iterator[Row]:
    rows = results.fit_rows
    rms, scale_free = rms_of_models(rows, results.coefficients), pick(rows, family="scale_free")
    errors = [rms["smith03"], rms["fitted"], rms["pd96"], jmw95_rms(scale_free) if len(scale_free) else None]
    laws = rows.dropna(subset="n")
    errors.append(rms_error(pd96_at(laws, refit_pd96(laws)), laws.delta2) if len(laws) >= MIN_POINTS else None)
    yield "points", np.nan, len(rows), None
    for quantity, error in zip(RMS_QUANTITIES, errors, strict=True):
        yield quantity, np.nan, error, None
    for quantity, slopes in (
        ("quasi_linear_slope", [quasi_linear_slope(scale_free_rows(results, n)) for n in published.INDICES]),
        ("nonlinear_slope", [nonlinear_slope(results, n) for n in published.INDICES]),
    ):
        for n, slope in zip(published.INDICES, slopes, strict=True):
            yield quantity, n, slope.value if slope else None, slope.error if slope else None
