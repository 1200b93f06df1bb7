"""Figures 5 and 7: power-law runs on the HKLM plane, each n raised above the last."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.typing import ColorType

from halofit_lab.analysis.cuts import figure_rows
from halofit_lab.analysis.paper.hklm_fits import refit_appendix_b, refit_rows
from halofit_lab.analysis.paper.published import INDICES
from halofit_lab.analysis.paper.results import Results, at_epochs, spectral_index
from halofit_lab.cosmology.background import EINSTEIN_DE_SITTER, Cosmology
from halofit_lab.models.jmw95 import jmw95_function
from halofit_lab.models.pd96 import pd96_function
from halofit_lab.models.scale_free_fits import PUBLISHED_FITS, scale_free_function
from halofit_lab.plotting import drawing
from halofit_lab.plotting.series import curve, index_label, pick, points, stack
from halofit_lab.plotting.style import TWO_COLUMNS, epoch_colours

AXES = {"x": "linear Delta^2 at k_L", "y": "nonlinear Delta^2, before the offset"}
LEFT_EDGE = 0.05
_LINEAR = np.geomspace(LEFT_EDGE, 1000, 130)

OFFSETS = {index_label(n): 10.0**step for step, n in zip((3, 2, 1, 0), INDICES, strict=True)}
_LOW_DENSITY = ("open", "flat")


def _plane_parts(rows: pd.DataFrame, n: float, cosmology: Cosmology, panel: str) -> Iterator[pd.DataFrame]:
    """The rows of index `n`, with the paper's fit and PD96 for `cosmology` today."""
    rows = figure_rows(pick(rows, n=n))
    rows = rows[rows.delta2_linear_hklm > LEFT_EDGE]
    where = {"panel": panel, "model": index_label(n)}
    yield points("measured", rows, rows.delta2_linear_hklm, rows.delta2, **where)
    yield curve("appendix_b", _LINEAR, scale_free_function(_LINEAR, PUBLISHED_FITS[n]), **where)
    yield curve("pd96", _LINEAR, pd96_function(_LINEAR, n, cosmology), **where)


def _draw_plane(axes: Axes, table: pd.DataFrame, epochs: Mapping[float, ColorType] | None = None) -> None:
    drawing.log_axes(axes, xlim=(LEFT_EDGE, _LINEAR[-1]), ylim=(0.03, 3e7))
    axes.set(xlabel=r"$\Delta^2_\mathrm{L}(k_\mathrm{L})$", ylabel=r"$\Delta^2_\mathrm{NL}(k_\mathrm{NL})$")
    drawing.draw_offset_models(axes, table, OFFSETS, epochs=epochs)


def scale_free_table(results: Results) -> pd.DataFrame:
    parts: list[pd.DataFrame] = []
    for n in INDICES:
        parts += _plane_parts(pick(results.spectra, family="scale_free"), n, EINSTEIN_DE_SITTER, panel="")
        parts.append(curve("jmw95", _LINEAR, jmw95_function(_LINEAR, n), model=index_label(n)))
        rows = refit_rows(results.spectra, n)
        if fit := refit_appendix_b(rows, n):
            fitted = np.geomspace(rows.delta2_linear_hklm.min(), rows.delta2_linear_hklm.max(), 60)
            parts.append(curve("appendix_b_refit", fitted, scale_free_function(fitted, fit), model=index_label(n)))
    return stack(parts)


def draw_scale_free(table: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(5.0, 6.2)
    _draw_plane(grid[0, 0], table)
    drawing.add_legend(figure, [*drawing.curve_keys(table.series), *drawing.limit_keys()], 3)
    return figure


def low_density_table(results: Results) -> pd.DataFrame:
    rows = at_epochs(results.spectra, (0.6, 0.7, 0.8, 0.9, 1.0))
    return stack(
        part
        for run in results.of_family(*_LOW_DENSITY)
        if spectral_index(run) in INDICES
        for part in _plane_parts(pick(rows, run=run.name), spectral_index(run), run.cosmology, run.family)
    )


def draw_low_density(table: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(TWO_COLUMNS, 5.8, 1, 2, sharey=True)
    colours = epoch_colours(table.a.dropna())
    for axes, family in zip(grid.flat, _LOW_DENSITY, strict=True):
        _draw_plane(axes, pick(table, panel=family), colours)
        axes.set(label=family, title=f"{family} universes")
        axes.label_outer()
    if colours:
        drawing.add_epoch_bar(figure, grid, colours, "scale factor $a$", [f"{a:g}" for a in colours])
    drawing.add_legend(figure, [*drawing.curve_keys(table.series), *drawing.limit_keys()], 4)
    return figure
