"""Figure 3: the noise of a glass."""

import pandas as pd
from matplotlib.figure import Figure

from halofit_lab.analysis.paper.figures.discreteness import AXES, GLASS_RUN, draw_panels, measured, reference_curves
from halofit_lab.analysis.paper.results import Results
from halofit_lab.plotting.series import stack
from halofit_lab.plotting.style import BLUE, GREEN, ORANGE

__all__ = ["AXES", "draw", "table"]

_LATE, _EARLY = "n = −2, a = 0.55", "n = −2, raw"
_EARLY_EPOCHS = (0.3, 0.1, 0.025)


def table(results: Results) -> pd.DataFrame:
    return stack(
        [
            measured(results, GLASS_RUN, 0.55, corrected=False, series="raw", panel=_LATE),
            measured(results, GLASS_RUN, 0.55, corrected=True, series="corrected", panel=_LATE),
            *reference_curves(results, [0.55], _LATE),
            *(measured(results, GLASS_RUN, a, corrected=False, series=f"a = {a}", panel=_EARLY) for a in _EARLY_EPOCHS),
            *reference_curves(results, _EARLY_EPOCHS, _EARLY),
        ]
    )


def draw(table: pd.DataFrame) -> Figure:
    looks = {"raw": (ORANGE, "s"), "corrected": (BLUE, "o")}
    looks |= {"a = 0.3": (BLUE, "o"), "a = 0.1": (ORANGE, "s"), "a = 0.025": (GREEN, "^")}
    return draw_panels(table, {_LATE: 5e-3, _EARLY: 2e-5}, looks)
