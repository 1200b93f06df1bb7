"""Figures 3 and 4: the n = -2 runs beside the noise of their particle loads."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from halofit_lab.analysis.paper.cuts import figure_rows
from halofit_lab.analysis.paper.results import Results, at_epochs
from halofit_lab.models.pd96 import pd96
from halofit_lab.plotting import drawing
from halofit_lab.plotting.series import curve, pick, points
from halofit_lab.plotting.style import DELTA2_LABEL
from halofit_lab.power.discreteness import paper_glass_delta2, shot_delta2

AXES = {"x": "k / k_box", "y": "Delta^2"}
GLASS_RUN, GRID_RUN = "eds_n-2_glass", "eds_n-2_grid"


def measured(results: Results, run: str, a: float, *, corrected: bool, series: str, panel: str) -> pd.DataFrame:
    rows = at_epochs(pick(results.spectra, run=run), [a])
    rows = figure_rows(rows, min_modes=0) if corrected else rows
    delta2 = rows.delta2_raw - rows.delta2_noise if corrected else rows.delta2_raw
    return points(series, rows, rows.k / rows.k_box, delta2, panel=panel)


def reference_curves(results: Results, epochs: Sequence[float], panel: str) -> Iterator[pd.DataFrame]:
    run = results.runs.get(GLASS_RUN) or results.runs.get(GRID_RUN)
    if run is None:
        return
    x = np.geomspace(0.8, 8 * run.side, 100)
    for a in epochs:
        spectrum = run.spectrum_at(a)
        yield curve("linear", x, spectrum.delta2(x * run.k_box), panel=panel, a=a)
        yield curve("pd96", x, pd96(x * run.k_box, spectrum, run.cosmology, a), panel=panel, a=a)
    yield curve("shot_noise", x, shot_delta2(x, run.side), panel=panel)
    yield curve("glass_formula", x, paper_glass_delta2(x, run.side), panel=panel)
    glass = pick(results.spectra, run=GLASS_RUN).drop_duplicates("k")
    yield curve("glass_noise", glass.k / glass.k_box, glass.delta2_noise, panel=panel)


def draw_panels(table: pd.DataFrame, floors: Mapping[str, float], looks: Mapping[str, tuple[str, str]]) -> Figure:
    """`floors` has the lowest power of each panel, and `looks` the colour and marker of each series of points."""
    figure, grid = drawing.new_figure(4.6, 7.0, 2, sharex=True)
    for axes, (name, floor) in zip(grid.flat, floors.items(), strict=True):
        panel = pick(table, panel=name)
        drawing.log_axes(axes, ylabel=DELTA2_LABEL, xlim=(0.8, panel.x.to_numpy().max(initial=10)), ylim=(floor, 3e3))
        drawing.draw_curves(axes, panel)
        keys = []
        for series, rows in panel[panel.run != ""].groupby("series", sort=False):
            drawing.draw_points(axes, rows, *looks[series], errors=True)
            keys.append(drawing.point_key(series, *looks[series]))
        if keys:
            axes.legend(handles=keys, loc="upper left", title=name, alignment="left", handlelength=1)
        drawing.shade_unresolved(axes, panel)
    grid[1, 0].set_xlabel(r"$k/k_\mathrm{b}$")
    drawing.add_legend(figure, [*drawing.curve_keys(table.series), *drawing.unresolved_keys()], 3)
    return figure
