"""Figures 11 to 13: power-law runs against halofit, one column for each n."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from halofit_lab.analysis.cuts import figure_rows
from halofit_lab.analysis.paper.published import INDICES
from halofit_lab.analysis.paper.results import Results, at_epochs, model_curves, spectral_index
from halofit_lab.analysis.scores import model_delta2
from halofit_lab.cosmology.background import EINSTEIN_DE_SITTER
from halofit_lab.cosmology.spectra import PowerLaw
from halofit_lab.models.coefficients import SMITH03
from halofit_lab.models.halofit import halofit_delta2, halofit_inputs
from halofit_lab.plotting import drawing
from halofit_lab.plotting.series import curve, index_label, pick, points, stack
from halofit_lab.plotting.style import RATIO_LABELS, TWO_COLUMNS, epoch_colours

AXES = {
    "x": "k / k_0 in the panel boost, else the measured Delta^2",
    "y": "Delta^2 / linear Delta^2 in the panel boost, else measured / halofit",
}

_K_OVER_K0 = np.geomspace(0.05, 300, 130)


def table(results: Results, family: str, epochs: Sequence[float] | None = None) -> pd.DataFrame:
    rows = figure_rows(pick(results.spectra, family=family))
    rows = rows[rows.k > _K_OVER_K0[0] * rows.k_0]
    rows = rows if epochs is None else at_epochs(rows, epochs)
    return stack(part for n in INDICES for part in _column(results, family, n, pick(rows, n=n)))


def _column(results: Results, family: str, n: float, rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    runs = [run for run in results.of_family(family) if spectral_index(run) == n]
    if not runs:
        return
    model = index_label(n)
    for load, of_load in rows.groupby("load"):
        boost = of_load.delta2 / of_load.delta2_linear
        yield points(load, of_load, of_load.k / of_load.k_0, boost, panel="boost", model=model)
        for panel, coefficients in zip(RATIO_LABELS, (SMITH03, results.coefficients), strict=True):
            ratio = of_load.delta2 / model_delta2(of_load, coefficients)
            yield points(load, of_load, of_load.delta2, ratio, panel=panel, model=model)

    spectrum = runs[0].spectrum
    assert isinstance(spectrum, PowerLaw)
    k = _K_OVER_K0 * spectrum.k_0
    curves = model_curves(k, runs[0], 1.0, results.coefficients)
    if family != "scale_free":
        curves["halofit_eds"] = halofit_delta2(halofit_inputs(k, spectrum, EINSTEIN_DE_SITTER), SMITH03)
    for name, delta2 in curves.items():
        yield curve(name, _K_OVER_K0, delta2 / spectrum.delta2(k), panel="boost", model=model)


def draw(table: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(TWO_COLUMNS, 5.9, 3, len(INDICES), height_ratios=(1.9, 1, 1))
    measured = table[table.run != ""]
    markers = {load: marker for load, marker in (("glass", "o"), ("grid", "s")) if load in set(measured.series)}
    colours = epoch_colours(measured.a)
    for n, (top, *lower) in zip(INDICES, grid.T, strict=True):
        column = pick(table, model=index_label(n))
        drawing.log_axes(top, title=index_label(n), xlabel="$k/k_0$", xlim=(_K_OVER_K0[0], _K_OVER_K0[-1]))
        top.set_ylim({-2: (0.5, 30), -1.5: (0.2, 20), -1: (0.05, 3), 0: (3e-4, 3)}[n])
        if n == -1:  # Less than two decades.
            top.set_yticks((0.1, 0.2, 0.5, 1, 2))
        drawing.draw_curves_over_points(top, column)
        for axes in lower:
            ratios = measured.y[measured.resolved & (measured.panel != "boost")]
            drawing.ratio_axes(axes, ratios, xlim=(0.01, 1e4), xticks=(0.1, 10, 1e3))
            axes.tick_params(labelleft=n == INDICES[0])
        lower[0].tick_params(labelbottom=False)
        lower[1].set_xlabel(r"measured $\Delta^2_\mathrm{NL}$")
        for panel, axes in zip(("boost", *RATIO_LABELS), (top, *lower), strict=True):
            axes.set_label(f"{panel}, {index_label(n)}")
            rows = pick(measured, model=index_label(n), panel=panel)
            for (load, a), output in rows.groupby(["series", "a"]):
                drawing.draw_points(axes, output, colours[a], markers[load], size=1.8)
            drawing.shade_unresolved(axes, rows)

    for axes, label in zip(
        grid[:, 0], (r"$\Delta^2_\mathrm{NL}/\Delta^2_\mathrm{L}$", *RATIO_LABELS.values()), strict=True
    ):
        axes.set_ylabel(label)
    if colours:
        drawing.add_epoch_bar(figure, grid, colours, "scale factor $a$", [f"{a:g}" for a in colours])
    keys = [drawing.point_key(f"{load} start", marker=marker) for load, marker in markers.items()]
    drawing.add_legend(figure, [*keys, *drawing.curve_keys(table.series), *drawing.unresolved_keys()], 4)
    return figure
