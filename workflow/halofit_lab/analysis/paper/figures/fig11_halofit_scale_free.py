"""Figure 11: halofit and the scale-free runs."""

import pandas as pd

from halofit_lab.analysis.paper.figures.power_law_fit import AXES, draw, power_law_table
from halofit_lab.analysis.paper.results import Results

__all__ = ["AXES", "draw", "table"]


def table(results: Results) -> pd.DataFrame:
    return power_law_table(results, "scale_free")
