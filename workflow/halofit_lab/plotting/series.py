"""The table behind a figure: one row for each point, and for each vertex of a curve."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

# What a column holds where it does not apply. `error` is that of y, and `resolved` marks the points to draw filled.
_BLANK = {"panel": "", "model": "", "series": "", "run": "", "a": np.nan}
_VALUES = {"x": np.nan, "y": np.nan, "error": np.nan, "resolved": False}


def curve(series: str, x: ArrayLike, y: ArrayLike, **columns: object) -> pd.DataFrame:
    return pd.DataFrame(_BLANK | _VALUES | {"series": series, "x": np.asarray(x), "y": np.asarray(y)} | columns)


def points(series: str, rows: pd.DataFrame, x: ArrayLike, y: ArrayLike, **columns: object) -> pd.DataFrame:
    """Measured `rows` placed at (x, y), with the Gaussian sample variance of their modes as the error."""
    known = {name: rows[name].to_numpy() for name in ("run", "a", "resolved")}
    error = np.abs(np.asarray(y)) * np.sqrt(2 / rows.modes.where(rows.modes > 0).to_numpy())
    return curve(series, x, y, error=error, **known, **columns)


def stack(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    filled = [part for part in parts if len(part)]
    return pd.concat(filled, ignore_index=True) if filled else curve("", [], [])


def pick(table: pd.DataFrame, **wanted: object) -> pd.DataFrame:
    """The rows whose columns have the `wanted` values."""
    keep = np.ones(len(table), dtype=bool)
    for column, value in wanted.items():
        keep &= table[column].to_numpy() == value
    return table[keep]


def index_label(n: float) -> str:
    return f"n = {n:g}".replace("-", "−")
