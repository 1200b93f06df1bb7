"""Figure 9: the effective index and curvature against the Gaussian-filtered rms."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from halofit_lab.analysis.paper.published import CDM_MODELS
from halofit_lab.analysis.paper.results import Results
from halofit_lab.cosmology.variance import gaussian_moments
from halofit_lab.plotting import drawing
from halofit_lab.plotting.series import pick, stack
from halofit_lab.plotting.style import COLOURS, GREY, ONE_COLUMN
from halofit_lab.plotting.ticks import tick_decades

AXES = {"radius": "of the Gaussian filter, in Mpc/h"}


def table(results: Results) -> pd.DataFrame:
    radius = np.geomspace(0.003, 100, 120)
    parts = []
    for model in CDM_MODELS.values():
        sigma, n_eff, curvature = gaussian_moments(model.spectrum, radius)
        columns = {"radius": radius, "sigma": sigma, "n_eff": n_eff, "curvature": curvature}
        parts.append(pd.DataFrame({"model": model.label, **columns}))
    return stack(parts)


def draw(table: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(ONE_COLUMN, 5.0, 2, sharex=True)
    labels = {"n_eff": r"effective index $n_\mathrm{eff}$", "curvature": "curvature $C$"}
    for axes, (column, label) in zip(grid.flat, labels.items(), strict=True):
        for model, colour, dashes in zip(table.model.unique(), COLOURS, ("-", "--", "-.", ":"), strict=False):
            rows = pick(table, model=model)
            axes.plot(rows.sigma, rows[column], color=colour, ls=dashes, lw=1.2, label=model)
        axes.axvline(1, color=GREY, lw=0.5)
        axes.set(xscale="log", xlim=(0.03, 5), ylabel=label)
        tick_decades(axes.xaxis)
    grid[0, 0].legend(loc="lower left")
    grid[1, 0].set_xlabel(r"Gaussian-filtered $\sigma(R)$")
    return figure
