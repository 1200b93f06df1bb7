"""The calibration's figures. Each has a function that makes its table, and one that draws it."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from halofit_lab.analysis.calibration import trusted_range
from halofit_lab.analysis.calibration.panels import X_LABEL, ratio_panel, redshift_keys
from halofit_lab.analysis.calibration.points import overlaps, spliced
from halofit_lab.analysis.calibration.resolution import Twins
from halofit_lab.analysis.calibration.scores import MODELS
from halofit_lab.analysis.calibration.self_similarity import departures
from halofit_lab.plotting import drawing
from halofit_lab.plotting.style import COLOURS, GREY, K_LABEL, SHADE, TWO_COLUMNS, epoch_colours, redshift_text


def trusted_range_table(rows: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    table = departures(rows[rows.role == "scale_free"])
    table = table.assign(k_sigma_over_k_nyquist=table.k_sigma / table.k_nyquist)
    return table[["run", "a", "k_sigma_over_k_nyquist", "x", "noise_share", "missing_variance", "ratio", "trusted"]]


def draw_trusted_range(table: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(TWO_COLUMNS, 3, 1, 3, sharey=True, width_ratios=(1.5, 1.2, 1))
    panels = {
        "x": (X_LABEL, (trusted_range.FLUID_LIMIT, trusted_range.MAX_K_OVER_K_NYQUIST)),
        "noise_share": ("shot noise / raw power", (trusted_range.MAX_NOISE_SHARE,)),
        "missing_variance": ("variance missing from the box", (trusted_range.MAX_MISSING_VARIANCE,)),
    }
    # The last two panels each show the points that only their own limit can exclude.
    converged = (table.x <= trusted_range.FLUID_LIMIT) | (table.noise_share <= trusted_range.MAX_NOISE_SHARE)
    in_box = table.missing_variance <= trusted_range.MAX_MISSING_VARIANCE
    shown = (table, table[in_box & (table.x > trusted_range.FLUID_LIMIT)], table[converged])
    colours = epoch_colours(table.a)
    for axes, rows, (column, (label, limits)) in zip(grid.flat, shown, panels.items(), strict=True):
        ratio_panel(axes, 0.3, xlabel=label)
        for limit in limits:
            axes.axvline(limit, color=GREY, ls="--", lw=0.6)
        for a, output in rows.groupby("a"):
            drawing.draw_points(
                axes, output.assign(x=output[column], y=output.ratio, resolved=output.trusted), colours[a]
            )
    grid[0, 0].set_ylabel("power / self-similar power")
    if table.empty:
        drawing.mark_absent(grid[0, 0])
    else:
        names = table.groupby("a").k_sigma_over_k_nyquist.first()[list(colours)].map("{:.2g}".format)
        drawing.add_epoch_bar(figure, grid, colours, r"$k_\sigma / k_\mathrm{Ny}$", list(names))
    return figure


def resolution_table(rows: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    twins = Twins(rows[rows.role == "fit"])
    coarse = twins.coarse
    fitted = np.exp(twins.design @ twins.solve()[0])
    table = coarse.assign(x=coarse.k / coarse.k_nyquist, ratio=np.exp(twins.ln_ratio), fitted=fitted)
    return table[["run", "box", "a", "x", "ratio", "fitted"]]


def draw_resolution(table: pd.DataFrame) -> Figure:
    boxes, colours = table.groupby(-table.box), epoch_colours(table.a)
    figure, grid = drawing.new_figure(TWO_COLUMNS, 3, 1, len(boxes), sharey=True)
    for axes, (box, rows) in zip(grid.flat, boxes, strict=True):
        ratio_panel(axes, 0.25, xlabel=X_LABEL + " of the twin", title=rf"{-box:g} Mpc/$h$")
        for (_, a), output in rows.groupby(["run", "a"]):
            axes.plot(output.x, output.ratio, ".", ms=2, color=colours[a])
            axes.plot(output.x, output.fitted, lw=0.4, color=colours[a])
    grid[0, 0].set_ylabel("twin / full run")
    redshift_keys(figure, colours)
    return figure


def overlap_table(rows: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    table = overlaps(points)
    return table.assign(error=np.hypot(table.error, table.error_larger))[["run", "box", "a", "k", "ratio", "error"]]


def draw_overlap(table: pd.DataFrame) -> Figure:
    boxes, colours = table.groupby(-table.box), epoch_colours(table.a)
    figure, grid = drawing.new_figure(TWO_COLUMNS, 3, 1, max(len(boxes), 1), sharey=True)
    for axes, (box, rows) in zip(grid.flat, boxes, strict=False):
        ratio_panel(axes, 0.25, xlabel=K_LABEL, title=rf"{-box:g} over {-2 * box:g} Mpc/$h$")
        for (_, a), output in rows.groupby(["run", "a"]):
            axes.fill_between(output.k, 1 - output.error, 1 + output.error, color=SHADE, lw=0, zorder=0)
            axes.plot(output.k, output.ratio, lw=0.6, color=colours[a])
    grid[0, 0].set_ylabel("smaller box / larger box")
    redshift_keys(figure, colours)
    return figure


def models_table(rows: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    table = spliced(points)
    ratios = {model: table[f"delta2_{model}"] / table.delta2 for model in MODELS}
    return table[["cosmology", "run", "used", "a", "k"]].assign(**ratios)


def draw_models(table: pd.DataFrame) -> Figure:
    epochs = np.unique(table.a)
    epochs = np.unique(epochs[[-1, (len(epochs) - 1) // 2, 0]])[::-1]
    figure, grid = drawing.new_figure(TWO_COLUMNS, 5.6, len(MODELS), len(epochs), sharex=True, sharey="row")
    for row, (model, label) in zip(grid, MODELS.items(), strict=True):
        for axes, a in zip(row, epochs, strict=True):
            ratio_panel(axes, 0.35 if model == "smith03" else 0.14)
            for index, (_, rows) in enumerate(table.groupby("cosmology", sort=False)):
                rows = rows[rows.a == a]
                axes.plot(
                    rows.k, rows[model], ".", ms=3, color=COLOURS[index % len(COLOURS)] if rows.used.all() else "k"
                )
        row[0].set_ylabel(f"{label} / runs")
    for top, bottom, a in zip(grid[0], grid[-1], epochs, strict=True):
        top.set_title(f"z = {redshift_text(a)}")
        bottom.set_xlabel(K_LABEL)
    return figure


FIGURES: dict[str, tuple[Callable[[pd.DataFrame, pd.DataFrame], pd.DataFrame], Callable[[pd.DataFrame], Figure]]] = {
    "trusted_range": (trusted_range_table, draw_trusted_range),
    "resolution": (resolution_table, draw_resolution),
    "overlap": (overlap_table, draw_overlap),
    "models": (models_table, draw_models),
}
