"""The figure that opens the report: the paper's headline numbers beside ours."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from halofit_lab.analysis.inputs import Inputs
from halofit_lab.analysis.paper.findings import shown_columns
from halofit_lab.analysis.paper.published import RMS_QUANTITIES
from halofit_lab.plotting import drawing
from halofit_lab.plotting.output import Plot
from halofit_lab.plotting.series import index_label, pick
from halofit_lab.plotting.style import BLUE, GREY, ORANGE

_LOOKS: dict[str, dict[str, Any]] = {
    "paper": {"label": "Smith et al. (2003)", "color": "black", "marker": "x"},
    "paper_cuts": {"label": "its method on our runs", "color": ORANGE, "marker": "D"},
    "converged": {"label": "converged runs", "color": BLUE, "marker": "o"},
    "resolved": {"label": "resolved scales", "color": BLUE, "marker": "o"},
}
_SPACING = 0.14


def plots(names: Sequence[str], inputs: Inputs) -> Iterator[Plot]:
    yield Plot(inputs.frame("tables/headline.csv"), draw, header=None)


def draw(headline: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(6.4, 3.2, 1, 2)
    errors, infall = grid.flat
    looks = {column: _LOOKS[column] for column in shown_columns(headline)}
    _draw_errors(errors, headline.set_index("quantity").loc[list(RMS_QUANTITIES)], looks)
    _draw_infall(infall, pick(headline, quantity="infall"), looks)
    keys = [drawing.point_key(look["label"], look["color"], look["marker"]) for look in looks.values()]
    drawing.add_legend(figure, keys, 3)
    return figure


def _draw_errors(axes: Axes, rows: pd.DataFrame, looks: Mapping[str, dict[str, Any]]) -> None:
    for place, (column, look) in enumerate(looks.items()):
        bars = axes.barh(np.arange(len(rows)) + 0.27 * (place - 1), 100 * rows[column], 0.25, color=look["color"])
        labels = ["" if np.isnan(rms) else f"{round(100 * rms, 1):g}" for rms in rows[column]]
        axes.bar_label(bars, labels, padding=2, size=7)
    axes.set(xlabel="rms error, per cent", title="How far the formulas miss the runs", ylim=(len(rows) - 0.4, -0.6))
    axes.set_xlim(0, 115 * np.nanmax(rows[list(looks)]))
    axes.set_yticks(range(len(rows)), [name.replace(", ", ",\n") for name in RMS_QUANTITIES.values()])
    axes.tick_params(axis="y", length=0)


def _draw_infall(axes: Axes, rows: pd.DataFrame, looks: Mapping[str, dict[str, Any]]) -> None:
    for place, (column, look) in enumerate(looks.items()):
        x = np.arange(len(rows)) + _SPACING * (place - 1)
        axes.errorbar(x, rows[column], rows[f"{column}_error"], ls="none", ms=4.5, lw=0.8, **look)
    axes.axhline(1, color=GREY, ls="--")
    axes.text(-0.45, 1.01, "stable", color=GREY, va="bottom", size=8)
    axes.set(ylabel="infall of pairs, $h$", title="Does clustering become stable?", xlim=(-0.5, len(rows) - 0.5))
    axes.set_ylim(min(axes.get_ylim()[0], 0.5), max(axes.get_ylim()[1], 1.1))
    axes.set_xticks(range(len(rows)), map(index_label, rows.n))
