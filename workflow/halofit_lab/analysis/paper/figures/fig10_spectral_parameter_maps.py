"""Figure 10: maps of the spectral parameters over CDM models."""

import pandas as pd
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure

from halofit_lab.analysis.paper.parameter_grid import spectral_parameter_grid
from halofit_lab.analysis.paper.results import Results
from halofit_lab.plotting import drawing
from halofit_lab.plotting.style import TWO_COLUMNS

AXES = {"k_sigma": "in h/Mpc"}

_MAPS = {
    "k_sigma": (r"$k_\sigma$ [$h\,\mathrm{Mpc}^{-1}$]", (0.23, 0.26, 0.3, 0.35, 0.4, 0.5, 0.7, 1)),
    "n_eff": (r"$n_\mathrm{eff}$", (-2.2, -2, -1.8, -1.6, -1.4, -1.2, -1, -0.8)),
    "curvature": ("$C$", (0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55)),
}


def table(results: Results) -> pd.DataFrame:
    return spectral_parameter_grid()


def draw(table: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(TWO_COLUMNS, 3.0, 1, 3, sharey=True)
    for axes, (column, (label, levels)) in zip(grid.flat, _MAPS.items(), strict=True):
        values = table.pivot(index="sigma_8", columns="gamma", values=column)
        shades = BoundaryNorm(levels, 256, extend="both")
        filled = axes.contourf(values.columns, values.index, values, levels, cmap="Blues", norm=shades, extend="both")
        axes.contour(filled, colors="black", linewidths=0.4, linestyles="solid")
        bar = figure.colorbar(filled, ax=axes, location="top", label=label, ticks=levels, format="{x:g}")
        bar.ax.tick_params(labelsize=7)
        axes.set_xlabel(r"shape parameter $\Gamma$")
    grid[0, 0].set_ylabel(r"$\sigma_8$")
    return figure
