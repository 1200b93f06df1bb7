"""Figures 8, 14 and 15: the CDM runs against the halo model, and against halofit."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from halofit_lab.analysis.cuts import figure_rows
from halofit_lab.analysis.paper.published import CDM_MODELS
from halofit_lab.analysis.paper.results import Results, at_epochs, model_curves
from halofit_lab.analysis.scores import model_delta2
from halofit_lab.arrays import FloatArray
from halofit_lab.models.coefficients import SMITH03
from halofit_lab.models.halo_model import halo_model
from halofit_lab.models.halofit import halofit_delta2, halofit_inputs, halofit_terms
from halofit_lab.particles.run import Run
from halofit_lab.plotting import drawing
from halofit_lab.plotting.series import curve, pick, points, stack
from halofit_lab.plotting.style import (
    COLOURS,
    DELTA2_LABEL,
    K_LABEL,
    MARKERS,
    RATIO_LABELS,
    TWO_COLUMNS,
    epoch_colours,
    redshift_text,
)

AXES = {"x": "k in h/Mpc", "y": "Delta^2, or measured / halofit in the series over_halofit"}
HALO_MODEL_AXES = {"x": "k in h/Mpc", "y": "Delta^2 before the offset, or measured / model in the series over_*"}
_RESIDUALS = {"over_halo_model": "data / halo model", "over_halofit": "data / halofit"}
_MOST_RESIDUAL_ERROR = 0.15  # Bins with more sample variance would set the range of the panel.

OFFSETS = {CDM_MODELS[key].label: 10.0**step for key, step in (("ocdm", 3), ("lcdm", 2), ("scdm", 1), ("taucdm", 0))}
# The two boxes of SCDM and of tauCDM differ in sigma_8, so they cannot share a curve.
SIZES = ("large", "small")
_K = np.geomspace(0.02, 30, 50)


def halofit_table(results: Results, size: str) -> pd.DataFrame:
    runs = {model.label: results.runs.get(f"{key}_{size}") for key, model in CDM_MODELS.items()}
    return stack(part for label, run in runs.items() if run for part in _panel(results, run, label))


def _panel(results: Results, run: Run, panel: str) -> Iterator[pd.DataFrame]:
    rows = figure_rows(pick(results.spectra, run=run.name), min_modes=0)
    model = f"{run.box:g} Mpc/h"
    yield points("measured", rows, rows.k, rows.delta2, panel=panel, model=model)
    yield _residuals("over_halofit", rows, model_delta2(rows, SMITH03), panel=panel, model=model)
    k = np.geomspace(0.8 * run.k_box, 12 * run.k_nyquist, 80)
    for a in run.outputs:
        for name, delta2 in model_curves(k, run, a, results.coefficients).items():
            yield curve(name, k, delta2, panel=panel, model=model, a=a)
    a = run.outputs[-1]
    terms = halofit_terms(halofit_inputs(k, run.spectrum_at(a), run.cosmology, a), SMITH03)
    for name, delta2 in zip(("quasi_linear_term", "halo_term"), terms, strict=True):
        yield curve(name, k, delta2, panel=panel, model=model, a=a)


def _residuals(series: str, rows: pd.DataFrame, predicted: FloatArray, **where: str) -> pd.DataFrame:
    ratios = points(series, rows, rows.k, rows.delta2 / predicted, **where)
    return ratios[ratios.error <= _MOST_RESIDUAL_ERROR * ratios.y]


def draw_halofit(table: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(TWO_COLUMNS, 8.6, 4, 2, height_ratios=(2.7, 1, 2.7, 1))
    colours = epoch_colours(table.a)
    markers = {a: MARKERS[index % len(MARKERS)] for index, a in enumerate(colours)}
    for model, axes, below in zip(CDM_MODELS.values(), grid[::2].flat, grid[1::2].flat, strict=True):
        panel = pick(table, panel=model.label)
        below.sharex(axes)
        drawing.log_axes(axes, label=model.label, ylabel=DELTA2_LABEL)
        axes.tick_params(labelbottom=False)
        residuals = pick(table, series="over_halofit", resolved=True).y
        drawing.ratio_axes(below, residuals, 1.6, xlabel=K_LABEL, ylabel=RATIO_LABELS["over_published"])
        below.set_label(f"over_halofit, {model.label}")
        drawing.label_panel(axes, ", ".join([model.label, *panel.model.unique()]))
        if len(panel):
            published = pick(panel, series="halofit").y
            axes.set(xlim=(panel.x.min(), panel.x.max()), ylim=(max(published.min(), 1e-3), 3 * published.max()))
        drawing.draw_curves_over_points(axes, panel)
        for series, place in (("measured", axes), ("over_halofit", below)):
            for a, output in pick(panel, series=series).groupby("a"):
                drawing.draw_points(place, output, colours[a], markers[a], errors=True, size=2.6)
            drawing.shade_unresolved(place, pick(panel, series=series))
    keys = [drawing.point_key(f"z = {redshift_text(a)}", colour, markers[a]) for a, colour in colours.items()]
    drawing.add_legend(figure, [*keys, *drawing.curve_keys(table.series), *drawing.unresolved_keys()], 6)
    return figure


def halo_model_table(results: Results) -> pd.DataFrame:
    parts = []
    for size in SIZES:
        for key, model in CDM_MODELS.items():
            if run := results.runs.get(f"{key}_{size}"):
                rows = at_epochs(figure_rows(pick(results.spectra, run=run.name), min_modes=0), [1.0])
                where, today = {"panel": size, "model": model.label}, (run.spectrum, run.cosmology)
                parts.append(points("measured", rows, rows.k, rows.delta2, **where))
                if len(rows):
                    parts.append(_residuals("over_halo_model", rows, halo_model(rows.k.to_numpy(), *today), **where))
                    parts.append(_residuals("over_halofit", rows, model_delta2(rows, SMITH03), **where))
                parts.append(curve("halo_model", _K, halo_model(_K, *today), **where))
                parts.append(curve("halofit", _K, halofit_delta2(halofit_inputs(_K, *today), SMITH03), **where))
    return stack(parts)


def draw_halo_model(table: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(TWO_COLUMNS, 7.4, 3, 2, sharex=True, sharey="row", height_ratios=(3.6, 1, 1))
    is_residual = table.series.isin(list(_RESIDUALS))
    for (top, *lower), size in zip(grid.T, SIZES, strict=True):
        drawing.log_axes(top, label=size, title=f"{size} boxes", xlim=(_K[0], _K[-1]), ylim=(1e-3, 1e7))
        drawing.draw_offset_models(top, pick(table[~is_residual], panel=size), OFFSETS, errors=True)
        for axes, series in zip(lower, _RESIDUALS, strict=True):
            drawing.ratio_axes(axes, table.y[is_residual & table.resolved], 1.6, label=f"{series}, {size}")
            rows = pick(table, panel=size, series=series)
            for model, colour, marker in zip(OFFSETS, COLOURS, MARKERS, strict=False):
                drawing.draw_points(axes, pick(rows, model=model), colour, marker, errors=True, size=2.3)
            if rows.empty:
                drawing.mark_absent(axes)
        lower[-1].set_xlabel(K_LABEL)
    for axes, label in zip(grid[:, 0], (DELTA2_LABEL, *_RESIDUALS.values()), strict=True):
        axes.set_ylabel(label)
    drawing.add_legend(figure, [*drawing.curve_keys(table.series), *drawing.limit_keys()], 4)
    return figure
