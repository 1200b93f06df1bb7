"""The figures and the page of the converged runs."""

from collections.abc import Iterator, Sequence
from importlib.resources import files

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from halofit_lab.analysis.inputs import Inputs
from halofit_lab.analysis.self_similar import pair_conservation, spectra
from halofit_lab.analysis.self_similar.captions import CAPTIONS
from halofit_lab.analysis.self_similar.suite import read_suites
from halofit_lab.models.scale_free_fits import NONLINEAR_SLOPES
from halofit_lab.models.slopes import infall_of_slope
from halofit_lab.plotting import drawing
from halofit_lab.plotting.output import Plot
from halofit_lab.plotting.page import render
from halofit_lab.plotting.series import curve, index_label, pick, stack
from halofit_lab.plotting.style import BLUE, COLOURS, CURVES, GREEN, GREY, MARKERS, TWO_COLUMNS, VERMILION

_LINES = {
    "smith03": CURVES["halofit"],
    "takahashi12": {"label": "Takahashi et al. (2012)", "color": VERMILION, "ls": "-."},
    "pd96": CURVES["pd96"],
    "jmw95": CURVES["jmw95"],
    "one_loop": {"label": "one loop", "color": GREEN, "lw": 1.4},
}
_PAPER_FROM_XI = 100  # About where its fit of the nonlinear slope starts.
_POWER_AXES = {"x": "k / k_sigma", "y": "Delta^2 over the linear one, or over the measured one in the panel ratio"}


def plots(names: Sequence[str], inputs: Inputs) -> Iterator[Plot]:
    suites = read_suites(inputs.files)
    for name in names:
        if name == "converged_power":
            power = spectra.converged_power(suites)
            yield Plot(_power_table(power), _draw_power, _POWER_AXES, summary=power)
        else:
            infall = pair_conservation.stable_clustering(suites)
            yield Plot(infall[["n", "xi", "h", "h_error"]], _draw_infall, {"h": "-v_12 / (H r)"}, summary=infall)


def page(inputs: Inputs) -> str:
    provenance = inputs.json("provenance.json")
    return render(
        files(__package__) / "report.html.j2",
        scores=spectra.scores(inputs.frame("tables/converged_power.csv")).round(3),
        infall=inputs.frame("tables/stable_clustering.csv").round(3),
        images={image.stem: image for image in inputs.matching("figures/*.png")},
        captions=CAPTIONS,
        versions=provenance["versions"],
        archive_note=provenance["archive_note"],
    )


def _power_table(power: pd.DataFrame) -> pd.DataFrame:
    parts = []
    for n in power.n.unique():
        rows, spectrum, model = power[power.n == n], spectra.in_nonlinear_units(n), index_label(n)
        weak, k = spectra.with_one_loop(rows, n), rows.k_over_k_sigma.to_numpy()
        lines = {name: (rows, delta2) for name, delta2 in spectra.formula_delta2(k, n).items()}
        lines |= {"one_loop": (weak, weak.one_loop.to_numpy()), "measured": (rows, rows.delta2.to_numpy())}
        for name, (where, delta2) in lines.items():
            for panel, unit in (("boost", spectrum.delta2(where.k_over_k_sigma)), ("ratio", where.delta2.to_numpy())):
                error = where.error.to_numpy() / unit if name == "measured" else np.nan
                parts.append(curve(name, where.k_over_k_sigma, delta2 / unit, panel=panel, model=model, error=error))
    return stack(parts).drop(columns=["run", "a", "resolved"])


def _draw_power(table: pd.DataFrame) -> Figure:
    models = list(table.model.unique()) or [""]
    figure, grid = drawing.new_figure(TWO_COLUMNS, 4.4, 2, len(models), sharex="col", height_ratios=(1.3, 1))
    for model, (top, below) in zip(models, grid.T, strict=True):
        top.set(xscale="log", title=model)
        drawing.ratio_axes(below, pick(table, panel="ratio", series="smith03").y, 1.6, xlabel=r"$k/k_\sigma$")
        for panel, axes in (("boost", top), ("ratio", below)):
            for name, look in _LINES.items():
                line = pick(table, model=model, panel=panel, series=name)
                axes.plot(line.x, line.y, **look, zorder=4)
        boost, band = (pick(table, model=model, panel=panel, series="measured") for panel in ("boost", "ratio"))
        drawing.draw_points(top, boost.assign(resolved=True), BLUE, errors=True)
        below.fill_between(band.x, 1 - band.error, 1 + band.error, color=BLUE, alpha=0.3, lw=0)
        if boost.empty:
            drawing.mark_absent(top)
        else:  # Takahashi's formula would set the scale.
            top.set_ylim(0.75 * boost.y.min(), 1.15 * boost.y.max())
    grid[0, 0].set_ylabel(r"$\Delta^2_\mathrm{NL}/\Delta^2_\mathrm{L}$")
    grid[1, 0].set_ylabel("formula / data")
    keys = [drawing.point_key("converged runs", BLUE), *(Line2D([], [], **look) for look in _LINES.values())]
    drawing.add_legend(figure, keys, 6)
    return figure


def _draw_infall(table: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(5.0, 3.6)
    axes = grid[0, 0]
    axes.set(xscale="log", xlabel=r"$\xi$", ylabel="$h = -v_{12}/Hr$")
    keys = [axes.axhline(1, color=GREY, lw=0.8, label="stable clustering")]
    for n, colour, marker in zip(table.n.unique(), COLOURS, MARKERS, strict=False):
        rows = table[table.n == n]
        axes.errorbar(rows.xi, rows.h, rows.h_error, color=colour, marker=marker, ms=3.5, lw=0.8, ls="none")
        keys.append(drawing.point_key(index_label(n), colour, marker))
        if n in NONLINEAR_SLOPES:
            axes.hlines(infall_of_slope(NONLINEAR_SLOPES[n]), _PAPER_FROM_XI, table.xi.max(), colour, "--", lw=1)
    keys.append(Line2D([], [], color="black", ls="--", lw=1, label="Smith et al. (2003)"))
    if table.empty:
        drawing.mark_absent(axes)
    drawing.add_legend(figure, keys, 4)
    return figure
