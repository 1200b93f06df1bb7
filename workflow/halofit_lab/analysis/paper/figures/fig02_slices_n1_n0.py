"""Figure 2: structure in the n = -1 and n = 0 runs."""

import pandas as pd

from halofit_lab.analysis.paper.figures.slices import draw, slice_table
from halofit_lab.analysis.paper.results import Results

__all__ = ["draw", "table"]


def table(results: Results) -> pd.DataFrame:
    return slice_table(results, "fig02_slices_n1_n0")
