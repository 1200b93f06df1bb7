"""Figures 3 and 4: the n = -2 runs beside the noise of their particle loads."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from halofit_lab.analysis.cuts import is_above_noise
from halofit_lab.analysis.paper.catalogue import GRID_RUN
from halofit_lab.analysis.paper.results import Results, at_epochs
from halofit_lab.models.pd96 import pd96
from halofit_lab.particles.run import Run
from halofit_lab.plotting import drawing
from halofit_lab.plotting.series import curve, pick, points, stack
from halofit_lab.plotting.style import BLUE, DELTA2_LABEL, GREEN, ORANGE, PURPLE, SKY
from halofit_lab.power.discreteness import paper_glass_delta2, shot_delta2

AXES = {"x": "k / k_box", "y": "Delta^2"}

_LATE, _EARLY = "n = −2, a = 0.55", "n = −2, raw"
_EARLY_EPOCHS = (0.3, 0.1, 0.025)

_LOAD_PANELS = {"n = −2, raw": False, "n = −2, corrected": True}
_LOAD_EPOCHS = (0.55, 0.4)


def _measured(results: Results, run: Run | None, a: float, *, corrected: bool, series: str, panel: str) -> pd.DataFrame:
    rows = at_epochs(pick(results.spectra, run=run.name if run else ""), [a])
    rows = rows[is_above_noise(rows, run)] if run and corrected else rows
    delta2 = rows.delta2_raw - rows.delta2_noise if corrected else rows.delta2_raw
    return points(series, rows, rows.k / rows.k_box, delta2, panel=panel)


def _reference_curves(results: Results, epochs: Sequence[float], panel: str) -> Iterator[pd.DataFrame]:
    run = results.glass_run or results.runs.get(GRID_RUN)
    if run is None:
        return
    x = np.geomspace(0.8, 8 * run.side, 100)
    for a in epochs:
        spectrum = run.spectrum_at(a)
        yield curve("linear", x, spectrum.delta2(x * run.k_box), panel=panel, a=a)
        yield curve("pd96", x, pd96(x * run.k_box, spectrum, run.cosmology, a), panel=panel, a=a)
    yield curve("shot_noise", x, shot_delta2(x, run.side), panel=panel)
    yield curve("glass_formula", x, paper_glass_delta2(x, run.side), panel=panel)
    glass = pick(results.spectra, run=run.name if results.glass_run else "").drop_duplicates("k")
    yield curve("glass_noise", glass.k / glass.k_box, glass.delta2_noise, panel=panel)


def _draw_panels(table: pd.DataFrame, floors: Mapping[str, float], looks: Mapping[str, tuple[str, str]]) -> Figure:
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


def glass_table(results: Results) -> pd.DataFrame:
    return stack(
        [
            _measured(results, results.glass_run, 0.55, corrected=False, series="raw", panel=_LATE),
            _measured(results, results.glass_run, 0.55, corrected=True, series="corrected", panel=_LATE),
            *_reference_curves(results, [0.55], _LATE),
            *(
                _measured(results, results.glass_run, a, corrected=False, series=f"a = {a}", panel=_EARLY)
                for a in _EARLY_EPOCHS
            ),
            *_reference_curves(results, _EARLY_EPOCHS, _EARLY),
        ]
    )


def draw_glass(table: pd.DataFrame) -> Figure:
    looks = {"raw": (ORANGE, "s"), "corrected": (BLUE, "o")}
    looks |= {"a = 0.3": (BLUE, "o"), "a = 0.1": (ORANGE, "s"), "a = 0.025": (GREEN, "^")}
    return _draw_panels(table, {_LATE: 5e-3, _EARLY: 2e-5}, looks)


def loads_table(results: Results) -> pd.DataFrame:
    parts = []
    for panel, corrected in _LOAD_PANELS.items():
        parts += [
            _measured(results, run, a, corrected=corrected, series=f"{load}, a = {a}", panel=panel)
            for a in _LOAD_EPOCHS
            for load, run in (("glass", results.glass_run), ("grid", results.runs.get(GRID_RUN)))
        ]
        parts += _reference_curves(results, _LOAD_EPOCHS, panel)
    return stack(parts)


def draw_loads(table: pd.DataFrame) -> Figure:
    looks = {"glass, a = 0.55": (BLUE, "o"), "grid, a = 0.55": (ORANGE, "^")}
    looks |= {"glass, a = 0.4": (SKY, "s"), "grid, a = 0.4": (PURPLE, "v")}
    return _draw_panels(table, dict.fromkeys(_LOAD_PANELS, 5e-3), looks)
