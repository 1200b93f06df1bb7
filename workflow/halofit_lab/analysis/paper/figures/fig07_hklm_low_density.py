"""Figure 7: the open and flat runs on the HKLM plane."""

import pandas as pd
from matplotlib.figure import Figure

from halofit_lab.analysis.paper.figures.hklm_plane import AXES, draw_plane, plane_parts
from halofit_lab.analysis.paper.published import INDICES
from halofit_lab.analysis.paper.results import Results, at_epochs, spectral_index
from halofit_lab.plotting import drawing
from halofit_lab.plotting.series import pick, stack

__all__ = ["AXES", "draw", "table"]

_FAMILIES = ("open", "flat")


def table(results: Results) -> pd.DataFrame:
    rows = at_epochs(results.spectra, (0.6, 0.7, 0.8, 0.9, 1.0))
    return stack(
        part
        for run in results.of_family(*_FAMILIES)
        if spectral_index(run) in INDICES
        for part in plane_parts(pick(rows, run=run.name), spectral_index(run), run.cosmology, run.family)
    )


def draw(table: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(4.6, 8.4, 2, sharex=True)
    for axes, family in zip(grid.flat, _FAMILIES, strict=True):
        draw_plane(axes, pick(table, panel=family))
        axes.set_title(f"{family} universes")
        axes.label_outer()
    drawing.add_legend(figure, [*drawing.curve_keys(table.series), *drawing.unresolved_keys()], 2)
    return figure
