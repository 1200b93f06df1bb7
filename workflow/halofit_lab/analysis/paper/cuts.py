"""Which rows of the corrected spectra the paper's figures show, and which its verdicts rest on.

Both build on `resolved`, from analysis/resolution.py. fit/selection.py has the fit's cuts, which share these limits.
"""

import pandas as pd

# Sample variance scatters a bin with fewer modes by over 14%, which would hide the trends between epochs.
MIN_MODES = 100
MAX_MISSING_VARIANCE = 0.04  # Smith et al. (2003) eq. 27.
MIN_K_OVER_K_SIGMA = 0.3  # Where the paper's fit to scale-free runs begins, in its section 6.5.


def exceeds_noise(rows: pd.DataFrame) -> pd.Series:
    """The paper's own cut: what is left after subtracting the noise is more than the noise."""
    return rows["delta2_raw"] > 2 * rows["delta2_noise"]


def box_is_large_enough(rows: pd.DataFrame) -> pd.Series:
    return rows["missing_variance"] <= MAX_MISSING_VARIANCE


def beyond_linear(rows: pd.DataFrame) -> pd.Series:
    return rows["k"] > MIN_K_OVER_K_SIGMA * rows["k_sigma"]


def figure_rows(rows: pd.DataFrame, min_modes: int = MIN_MODES) -> pd.DataFrame:
    """The rows that a figure shows. One that draws error bars can keep those with few modes."""
    return rows[(rows["resolved"] | exceeds_noise(rows)) & (rows["modes"] >= min_modes)]


def verdict_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows on which a verdict may rest."""
    return rows[rows["resolved"] & (rows["modes"] >= MIN_MODES) & box_is_large_enough(rows)]
