"""Figures 14 and 15: CDM runs against halofit, one panel for each model."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from halofit_lab.analysis.paper.curves import model_curves
from halofit_lab.analysis.paper.cuts import figure_rows
from halofit_lab.analysis.paper.published import CDM_MODELS
from halofit_lab.analysis.paper.results import Results
from halofit_lab.models.coefficients import SMITH03
from halofit_lab.models.halofit import halofit_inputs, halofit_terms
from halofit_lab.particles.run import Run
from halofit_lab.plotting import drawing
from halofit_lab.plotting.series import curve, pick, points, stack
from halofit_lab.plotting.style import DELTA2_LABEL, K_LABEL, MARKERS, TWO_COLUMNS, epoch_colours, redshift_text

AXES = {"x": "k in h/Mpc", "y": "Delta^2"}


def cdm_table(results: Results, size: str) -> pd.DataFrame:
    runs = {model.label: results.runs.get(f"{key}_{size}") for key, model in CDM_MODELS.items()}
    return stack(part for label, run in runs.items() if run for part in _panel(results, run, label))


def _panel(results: Results, run: Run, panel: str) -> Iterator[pd.DataFrame]:
    rows = figure_rows(pick(results.spectra, run=run.name), min_modes=0)
    model = f"{run.box:g} Mpc/h"
    yield points("measured", rows, rows.k, rows.delta2, panel=panel, model=model)
    k = np.geomspace(0.8 * run.k_box, 12 * run.k_nyquist, 80)
    for a in run.outputs:
        for name, delta2 in model_curves(k, run, a, results.coefficients).items():
            yield curve(name, k, delta2, panel=panel, model=model, a=a)
    a = run.outputs[-1]
    terms = halofit_terms(halofit_inputs(k, run.spectrum_at(a), run.cosmology, a), SMITH03)
    for name, delta2 in zip(("quasi_linear_term", "halo_term"), terms, strict=True):
        yield curve(name, k, delta2, panel=panel, model=model, a=a)


def draw(table: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(TWO_COLUMNS, 7.0, 2, 2)
    colours = epoch_colours(table.a)
    markers = {a: MARKERS[index % len(MARKERS)] for index, a in enumerate(colours)}
    for model, axes in zip(CDM_MODELS.values(), grid.flat, strict=True):
        panel = pick(table, panel=model.label)
        drawing.log_axes(axes, xlabel=K_LABEL, ylabel=DELTA2_LABEL)
        drawing.label_panel(axes, ", ".join([model.label, *panel.model.unique()]))
        if len(panel):
            published = pick(panel, series="halofit").y
            axes.set(xlim=(panel.x.min(), panel.x.max()), ylim=(max(published.min(), 1e-3), 3 * published.max()))
        drawing.draw_curves(axes, panel, lw=0.7)
        measured = pick(panel, series="measured")
        for a, output in measured.groupby("a"):
            drawing.draw_points(axes, output, colours[a], markers[a], errors=True)
        drawing.shade_unresolved(axes, measured)
    keys = [drawing.point_key(f"z = {redshift_text(a)}", colour, markers[a]) for a, colour in colours.items()]
    drawing.add_legend(figure, [*keys, *drawing.curve_keys(table.series), *drawing.unresolved_keys()], 6)
    return figure
