"""Figure 8: the halo model and the CDM runs at z = 0."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from halofit_lab.analysis.paper.cuts import figure_rows
from halofit_lab.analysis.paper.published import CDM_MODELS
from halofit_lab.analysis.paper.results import Results, at_epochs
from halofit_lab.models.coefficients import SMITH03
from halofit_lab.models.halo_model import halo_model
from halofit_lab.models.halofit import halofit_delta2, halofit_inputs
from halofit_lab.plotting import drawing
from halofit_lab.plotting.series import curve, pick, points, stack
from halofit_lab.plotting.style import DELTA2_LABEL, K_LABEL, TWO_COLUMNS

AXES = {"x": "k in h/Mpc", "y": "Delta^2, before the offset"}

_OFFSETS = {CDM_MODELS[key].label: 10.0**step for key, step in (("ocdm", 3), ("lcdm", 2), ("scdm", 1), ("taucdm", 0))}
# The two boxes of SCDM and of tauCDM differ in sigma_8, so they cannot share a curve.
_SIZES = ("large", "small")
_K = np.geomspace(0.02, 30, 50)


def table(results: Results) -> pd.DataFrame:
    parts = []
    for size in _SIZES:
        for key, model in CDM_MODELS.items():
            if run := results.runs.get(f"{key}_{size}"):
                rows = at_epochs(figure_rows(pick(results.spectra, run=run.name), min_modes=0), [1.0])
                where, today = {"panel": size, "model": model.label}, (run.spectrum, run.cosmology)
                parts.append(points("measured", rows, rows.k, rows.delta2, **where))
                parts.append(curve("halo_model", _K, halo_model(_K, *today), **where))
                parts.append(curve("halofit", _K, halofit_delta2(halofit_inputs(_K, *today), SMITH03), **where))
    return stack(parts)


def draw(table: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(TWO_COLUMNS, 5.2, 1, 2, sharey=True)
    for axes, size in zip(grid.flat, _SIZES, strict=True):
        drawing.log_axes(axes, title=f"{size} boxes", xlabel=K_LABEL, xlim=(_K[0], _K[-1]), ylim=(1e-3, 1e7))
        drawing.draw_offset_models(axes, pick(table, panel=size), _OFFSETS, errors=True)
    grid[0, 0].set_ylabel(DELTA2_LABEL)
    drawing.add_legend(figure, [*drawing.curve_keys(table.series), *drawing.unresolved_keys()], 4)
    return figure
