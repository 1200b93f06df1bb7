"""Figure 15: halofit and the small CDM boxes."""

import pandas as pd

from halofit_lab.analysis.paper.figures.cdm_fit import AXES, cdm_table, draw
from halofit_lab.analysis.paper.results import Results

__all__ = ["AXES", "draw", "table"]


def table(results: Results) -> pd.DataFrame:
    return cdm_table(results, "small")
