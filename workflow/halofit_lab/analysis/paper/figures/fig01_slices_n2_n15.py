"""Figure 1: structure in the n = -2 and n = -1.5 runs."""

import pandas as pd

from halofit_lab.analysis.paper.figures.slices import draw, slice_table
from halofit_lab.analysis.paper.results import Results

__all__ = ["draw", "table"]


def table(results: Results) -> pd.DataFrame:
    return slice_table(results, "fig01_slices_n2_n15")
