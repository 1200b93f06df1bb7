"""The figure that opens the report: the paper's headline numbers beside ours."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from halofit_lab.analysis.inputs import Inputs
from halofit_lab.analysis.paper.published import INDICES, RMS_QUANTITIES, STABLE_CLUSTERING_SLOPE, index_label
from halofit_lab.plotting import drawing
from halofit_lab.plotting.output import Plot
from halofit_lab.plotting.series import pick
from halofit_lab.plotting.style import BLUE, GREEN, GREY, ORANGE

_COLUMNS: dict[str, dict[str, Any]] = {
    "paper": {"label": "Smith et al. (2003)", "color": "black", "marker": "x"},
    "paper_cuts": {"label": "these runs, by the paper's method", "color": ORANGE, "marker": "D"},
    "resolved": {"label": "these runs, on resolved scales", "color": BLUE, "marker": "o"},
}
_ESTIMATE: dict[str, Any] = {"label": "allowing for softening and other errors", "color": GREEN, "marker": "s"}
_SPACING = 0.14


def plots(names: Sequence[str], inputs: Inputs) -> Iterator[Plot]:
    study = "tables/stable_clustering.csv"
    estimates = inputs.frame(study) if study in inputs else pd.DataFrame()
    yield Plot(inputs.frame("tables/headline.csv"), partial(draw, estimates=estimates), header=None)


def draw(headline: pd.DataFrame, estimates: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(6.4, 3.2, 1, 2)
    errors, slopes = grid.flat
    _draw_errors(errors, headline.set_index("quantity").loc[list(RMS_QUANTITIES)])
    looks = list(_COLUMNS.values())
    if len(estimates):
        x = [INDICES.index(n) + 2 * _SPACING for n in estimates.n]
        slopes.errorbar(x, estimates.slope, estimates.error, ls="none", ms=4.5, lw=0.8, **_ESTIMATE)
        looks.append(_ESTIMATE)
    _draw_slopes(slopes, pick(headline, quantity="nonlinear_slope"))
    drawing.add_legend(figure, [drawing.point_key(look["label"], look["color"], look["marker"]) for look in looks], 2)
    return figure


def _draw_errors(axes: Axes, rows: pd.DataFrame) -> None:
    for place, (column, look) in enumerate(_COLUMNS.items()):
        bars = axes.barh(np.arange(len(rows)) + 0.27 * (place - 1), 100 * rows[column], 0.25, color=look["color"])
        labels = ["" if np.isnan(rms) else f"{round(100 * rms, 1):g}" for rms in rows[column]]
        axes.bar_label(bars, labels, padding=2, size=7)
    axes.set(xlabel="rms error, per cent", title="How far the formulas miss the runs", ylim=(len(rows) - 0.4, -0.6))
    axes.set_xlim(0, 115 * np.nanmax(rows[list(_COLUMNS)]))
    axes.set_yticks(range(len(rows)), [name.replace(", ", ",\n") for name in RMS_QUANTITIES.values()])
    axes.tick_params(axis="y", length=0)


def _draw_slopes(axes: Axes, rows: pd.DataFrame) -> None:
    for place, (column, look) in enumerate(_COLUMNS.items()):
        x = np.arange(len(rows)) + _SPACING * (place - 1)
        axes.errorbar(x, rows[column], rows[f"{column}_error"], ls="none", ms=4.5, lw=0.8, **look)
    axes.axhline(STABLE_CLUSTERING_SLOPE, color=GREY, ls="--")
    axes.text(-0.4, STABLE_CLUSTERING_SLOPE + 0.015, "stable clustering", color=GREY, va="bottom", size=8)
    axes.set(ylabel="nonlinear slope on the HKLM plane", title="Does clustering become stable?", xlim=(-0.5, 3.5))
    axes.set_ylim(min(axes.get_ylim()[0], 0.5), max(axes.get_ylim()[1], 1.65))
    axes.set_xticks(range(len(rows)), map(index_label, INDICES))
