"""Figures 5 and 7: power-law runs on the HKLM plane, each n raised above the last."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from halofit_lab.analysis.paper.cuts import figure_rows
from halofit_lab.analysis.paper.published import INDICES, index_label
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.models.pd96 import pd96_function
from halofit_lab.models.scale_free_fits import PUBLISHED_FITS, scale_free_function
from halofit_lab.plotting import drawing
from halofit_lab.plotting.series import curve, pick, points

AXES = {"x": "linear Delta^2 at k_L", "y": "nonlinear Delta^2, before the offset"}
LINEAR = np.geomspace(0.05, 1000, 130)

_OFFSETS = {index_label(n): 10.0**step for step, n in zip((3, 2, 1, 0), INDICES, strict=True)}


def plane_parts(rows: pd.DataFrame, n: float, cosmology: Cosmology, panel: str) -> Iterator[pd.DataFrame]:
    """The rows of index `n`, with the paper's fit and PD96 for `cosmology` today."""
    rows = figure_rows(pick(rows, n=n))
    rows = rows[rows.delta2_linear_hklm > LINEAR[0]]
    where = {"panel": panel, "model": index_label(n)}
    yield points("measured", rows, rows.delta2_linear_hklm, rows.delta2, **where)
    yield curve("appendix_b", LINEAR, scale_free_function(LINEAR, PUBLISHED_FITS[n]), **where)
    yield curve("pd96", LINEAR, pd96_function(LINEAR, n, cosmology), **where)


def draw_plane(axes: Axes, table: pd.DataFrame) -> None:
    drawing.log_axes(axes, xlim=(LINEAR[0], LINEAR[-1]), ylim=(0.03, 3e7))
    axes.set(xlabel=r"$\Delta^2_\mathrm{L}(k_\mathrm{L})$", ylabel=r"$\Delta^2_\mathrm{NL}(k_\mathrm{NL})$")
    drawing.draw_offset_models(axes, table, _OFFSETS)
