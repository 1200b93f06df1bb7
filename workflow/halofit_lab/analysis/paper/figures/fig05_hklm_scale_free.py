"""Figure 5: the scale-free runs on the HKLM plane."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from halofit_lab.analysis.paper.figures.hklm_plane import AXES, LINEAR, draw_plane, plane_parts
from halofit_lab.analysis.paper.hklm_fits import refit_appendix_b, refit_rows
from halofit_lab.analysis.paper.published import INDICES, index_label
from halofit_lab.analysis.paper.results import Results
from halofit_lab.cosmology.background import EINSTEIN_DE_SITTER
from halofit_lab.models.jmw95 import jmw95_function
from halofit_lab.models.scale_free_fits import scale_free_function
from halofit_lab.plotting import drawing
from halofit_lab.plotting.series import curve, pick, stack

__all__ = ["AXES", "draw", "table"]


def table(results: Results) -> pd.DataFrame:
    parts: list[pd.DataFrame] = []
    for n in INDICES:
        parts += plane_parts(pick(results.spectra, family="scale_free"), n, EINSTEIN_DE_SITTER, panel="")
        parts.append(curve("jmw95", LINEAR, jmw95_function(LINEAR, n), model=index_label(n)))
        rows = refit_rows(results.spectra, n)
        if fit := refit_appendix_b(rows, n):
            fitted = np.geomspace(rows.delta2_linear_hklm.min(), rows.delta2_linear_hklm.max(), 60)
            parts.append(curve("appendix_b_refit", fitted, scale_free_function(fitted, fit), model=index_label(n)))
    return stack(parts)


def draw(table: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(5.0, 6.2)
    draw_plane(grid[0, 0], table)
    drawing.add_legend(figure, [*drawing.curve_keys(table.series), *drawing.unresolved_keys()], 3)
    return figure
