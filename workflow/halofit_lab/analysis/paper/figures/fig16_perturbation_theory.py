"""Figure 16: halofit and one-loop perturbation theory."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from halofit_lab.analysis.paper.published import PERTURBATION_MODELS
from halofit_lab.analysis.paper.results import Results
from halofit_lab.cosmology.background import EINSTEIN_DE_SITTER
from halofit_lab.cosmology.spectra import EBW
from halofit_lab.models.coefficients import SMITH03
from halofit_lab.models.halofit import halofit_delta2, halofit_inputs
from halofit_lab.models.one_loop import one_loop_power
from halofit_lab.models.pd96 import pd96
from halofit_lab.plotting import drawing
from halofit_lab.plotting.series import curve, pick, stack
from halofit_lab.plotting.style import BLUE, K_LABEL, ONE_COLUMN, ORANGE
from halofit_lab.plotting.ticks import tick_decades

AXES = {"x": "k in h/Mpc", "y": "nonlinear / linear power, before the offset"}

_K = np.geomspace(0.01, 0.5, 70)
# Offset, colour, marker and label.
_LOOKS = {
    "sigma_8 = 0.5": (1.0, BLUE, "o", r"one loop, $\sigma_8=0.5$"),
    "sigma_8 = 1": (0.5, ORANGE, "s", r"one loop, $\sigma_8=1$ (×0.5)"),
}


def table(results: Results) -> pd.DataFrame:
    parts = []
    for gamma, sigma_8 in PERTURBATION_MODELS:
        spectrum = EBW(gamma, sigma_8)
        where, linear, k = {"panel": f"Γ = {gamma}", "model": f"sigma_8 = {sigma_8:g}"}, spectrum.delta2(_K), _K[::3]
        parts.append(curve("one_loop", k, one_loop_power(k, spectrum) / spectrum.power(k), **where))
        halofit = halofit_delta2(halofit_inputs(_K, spectrum, EINSTEIN_DE_SITTER), SMITH03)
        parts.append(curve("halofit", _K, halofit / linear, **where))
        parts.append(curve("pd96", _K, pd96(_K, spectrum, EINSTEIN_DE_SITTER) / linear, **where))
    return stack(parts)


def draw(table: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(ONE_COLUMN, 5.4, 2, sharex=True)
    for axes, (name, panel) in zip(grid.flat, table.groupby("panel"), strict=True):
        axes.set(xscale="log", xlim=(_K[0], _K[-1]), ylim=(0.3, 1.7), ylabel=r"$P_\mathrm{NL}/P_\mathrm{L}$")
        tick_decades(axes.xaxis)
        drawing.label_panel(axes, name)
        for model, (offset, colour, marker, _) in _LOOKS.items():
            rows = pick(panel, model=model).assign(y=lambda rows, offset=offset: offset * rows.y, resolved=True)
            drawing.draw_curves(axes, rows)
            drawing.draw_points(axes, pick(rows, series="one_loop"), colour, marker)
    grid[1, 0].set(xlabel=K_LABEL, xticks=(0.01, 0.02, 0.05, 0.1, 0.2, 0.5))
    keys = [drawing.point_key(label, colour, marker) for _, colour, marker, label in _LOOKS.values()]
    drawing.add_legend(figure, [*keys, *drawing.curve_keys(table.series)], 2)
    return figure
