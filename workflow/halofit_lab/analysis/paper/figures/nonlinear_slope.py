"""Figure 6: the small-scale slope against the spectral index."""

import copy
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from halofit_lab.analysis.paper.hklm_fits import nonlinear_slope, plane_slope, scale_free_rows
from halofit_lab.analysis.paper.paper_cuts import PaperCutResults
from halofit_lab.analysis.paper.published import GAMMAS, INDICES
from halofit_lab.analysis.paper.results import Results, with_power
from halofit_lab.models.slopes import ma_fry_slope, slope_in_k, stable_clustering_slope
from halofit_lab.plotting import drawing
from halofit_lab.plotting.series import curve, pick, stack
from halofit_lab.plotting.style import BLUE, GREEN, GREY, VERMILION

AXES = {"x": "n", "y": "gamma in Delta^2 ~ k^gamma"}

_LINES: dict[str, dict[str, Any]] = {
    "stable_clustering": {"label": "stable clustering", "color": "black"},
    "ma_fry_beta_0": {"label": r"Ma & Fry: $\epsilon=0.4$, $\beta_0$ as marked", "color": GREY, "ls": "-.", "lw": 0.7},
    "ma_fry_epsilon": {"label": r"Ma & Fry: $\beta_0=0.25$, $\epsilon$ as marked", "color": GREEN, "ls": ":"},
}
# Each has a label, a colour, a marker, and a shift in n that keeps the bars apart.
_MEASURED = {
    "paper's cuts": ("our runs, by the paper's method", "black", "D", -0.07),
    "noise subtracted": ("resolved, noise subtracted", BLUE, "o", 0.07),
    "raw": ("resolved, raw", VERMILION, "s", 0.14),
}


def table(results: Results) -> pd.DataFrame:
    n = np.linspace(-2.5, 0.5, 31)
    parts = [curve("stable_clustering", n, stable_clustering_slope(n)), curve("paper", INDICES, list(GAMMAS.values()))]
    parts += [curve("ma_fry_beta_0", n, ma_fry_slope(n, b, 0.4), model=f"{b:g}") for b in (0, 0.25, 0.5, 0.75, 1)]
    parts += [curve("ma_fry_epsilon", n, ma_fry_slope(n, 0.25, e), model=f"{e:g}") for e in (0.6, 0.8, 1)]
    rows, variant = pick(results.spectra, family="scale_free"), copy.copy(results)
    for series, delta2 in (("noise subtracted", rows.delta2_raw - rows.delta2_noise), ("raw", rows.delta2_raw)):
        variant.spectra = with_power(rows, delta2, results.runs)
        for index in INDICES:
            parts += _point(series, index, variant, resolved=True)
    as_the_paper = PaperCutResults.like(results)
    for index in INDICES:
        parts += _point("paper's cuts", index, as_the_paper, resolved=False)
    return stack(parts)


def _point(series: str, n: float, results: Results, *, resolved: bool) -> list[pd.DataFrame]:
    """The slope with its formal error, and the range that it spans between the loads and the halves of its range."""
    if (slope := nonlinear_slope(results, n)) is None:
        return []
    rows, middle = scale_free_rows(results, n), np.sqrt(slope.lowest * slope.highest)
    others = [plane_slope(of_load, slope.lowest) for _, of_load in rows.groupby("load")]
    others += [slope, plane_slope(rows, slope.lowest, middle), plane_slope(rows, middle)]
    gamma, spanned = slope_in_k(slope.value, n), [slope_in_k(other.value, n) for other in others if other]
    return [
        curve(series, [n], [gamma], error=gamma - slope_in_k(slope.value - slope.error, n), resolved=resolved),
        curve("systematic_range", [n, n], [min(spanned), max(spanned)], model=series),
    ]


def draw(table: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(4.8, 4.8)
    axes = grid[0, 0]
    axes.set(xlabel="spectral index $n$", ylabel=r"small-scale slope $\gamma$", xlim=(-2.5, 0.75))
    axes.minorticks_on()
    keys = [Line2D([], [], **style) for style in _LINES.values()]
    for (series, model), line in table[table.series.isin(list(_LINES))].groupby(["series", "model"]):
        axes.plot(line.x, line.y, **_LINES[series])
        axes.text(0.53, line.y.iloc[-1], model, color=_LINES[series]["color"], size=7, va="center")

    paper = pick(table, series="paper")
    keys += axes.plot(paper.x, paper.y, "x", color="black", ms=5, label="Smith et al. (2003)")
    for series, (label, colour, marker, shift) in _MEASURED.items():
        for n, ends in pick(table, series="systematic_range", model=series).groupby("x"):
            axes.vlines(n + shift, ends.y.min(), ends.y.max(), color=colour, lw=4, alpha=0.3)
        rows = pick(table, series=series)
        drawing.draw_points(axes, rows.assign(x=rows.x + shift), colour, marker, errors=True, size=5)
        keys.append(drawing.point_key(label, colour, marker, mfc="none" if series == "paper's cuts" else colour))
    keys.append(Line2D([], [], color=GREY, lw=4, alpha=0.3, label="systematic range"))
    drawing.add_legend(figure, keys, 2)
    return figure
