"""Figure 13: halofit and the flat power-law runs."""

import pandas as pd

from halofit_lab.analysis.paper.figures.power_law_fit import AXES, draw, power_law_table
from halofit_lab.analysis.paper.results import Results

__all__ = ["AXES", "draw", "table"]


def table(results: Results) -> pd.DataFrame:
    return power_law_table(results, "flat", epochs=(0.7, 0.8, 0.9, 1.0))
