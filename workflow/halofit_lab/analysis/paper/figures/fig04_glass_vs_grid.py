"""Figure 4: glass and grid starts."""

import pandas as pd
from matplotlib.figure import Figure

from halofit_lab.analysis.paper.figures.discreteness import (
    AXES,
    GLASS_RUN,
    GRID_RUN,
    draw_panels,
    measured,
    reference_curves,
)
from halofit_lab.analysis.paper.results import Results
from halofit_lab.plotting.series import stack
from halofit_lab.plotting.style import BLUE, ORANGE, PURPLE, SKY

__all__ = ["AXES", "draw", "table"]

_PANELS = {"n = −2, raw": False, "n = −2, corrected": True}
_EPOCHS = (0.55, 0.4)


def table(results: Results) -> pd.DataFrame:
    parts = []
    for panel, corrected in _PANELS.items():
        parts += [
            measured(results, run, a, corrected=corrected, series=f"{load}, a = {a}", panel=panel)
            for a in _EPOCHS
            for load, run in (("glass", GLASS_RUN), ("grid", GRID_RUN))
        ]
        parts += reference_curves(results, _EPOCHS, panel)
    return stack(parts)


def draw(table: pd.DataFrame) -> Figure:
    looks = {"glass, a = 0.55": (BLUE, "o"), "grid, a = 0.55": (ORANGE, "^")}
    looks |= {"glass, a = 0.4": (SKY, "s"), "grid, a = 0.4": (PURPLE, "v")}
    return draw_panels(table, dict.fromkeys(_PANELS, 5e-3), looks)
