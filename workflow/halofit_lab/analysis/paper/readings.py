"""How far the paper's headline numbers depend on the way in which its cuts are read."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from halofit_lab.analysis.cuts import OUR_READING, Reading, in_paper_window
from halofit_lab.analysis.paper.hklm_fits import appendix_b_delta2, quasi_linear_slope, scale_free_rows
from halofit_lab.analysis.paper.paper_cuts import PaperCutResults
from halofit_lab.analysis.paper.published import INDICES
from halofit_lab.analysis.paper.results import Results
from halofit_lab.analysis.scores import model_delta2, rms_error
from halofit_lab.models.coefficients import SMITH03
from halofit_lab.models.scale_free_fits import PUBLISHED_FITS
from halofit_lab.plotting.series import pick

READINGS = {
    "above the noise of our own glass": Reading(False, False, math.inf),
    "above the paper's formula for the glass": Reading(True, False, math.inf),
    "and only the epochs that it draws": Reading(True, True, math.inf),
    "and self-similar to 10% (our reading)": OUR_READING,
    "the same, to 5%": Reading(self_similar_within=0.05),
    "the same, to 20%": Reading(self_similar_within=0.2),
}


def readings_table(results: Results) -> pd.DataFrame:
    """Rms errors are fractions, and slopes are the quasi-linear ones."""
    return pd.DataFrame(
        {"reading": name, **dict(_numbers(PaperCutResults.like(results, reading)))}
        for name, reading in READINGS.items()
    )


def _numbers(results: Results) -> Iterator[tuple[str, Any]]:
    rows = results.judged().query("family != 'discreteness'")
    windows = [of_run[in_paper_window(of_run, results.runs[name])] for name, of_run in rows.groupby("run")]
    rows = pd.concat(windows).dropna(subset="k_sigma") if windows else rows
    yield "points", len(rows)
    yield "rms_halofit", rms_error(model_delta2(rows, SMITH03), rows.delta2) if len(rows) else np.nan
    scale_free = {n: of_n for n in INDICES if len(of_n := pick(rows, family="scale_free", n=n))}
    ratios = [appendix_b_delta2(of_n, n, PUBLISHED_FITS[n]) / of_n.delta2 for n, of_n in scale_free.items()]
    yield "rms_appendix_b", rms_error(np.concatenate(ratios), 1) if ratios else np.nan
    for n in INDICES:
        slope = quasi_linear_slope(scale_free_rows(results, n))
        yield f"slope_n{n:g}", slope.value if slope else np.nan
