"""This method's figures, and its part of the report."""

from collections.abc import Mapping
from importlib.resources import files
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from halofit_lab.analysis import cuts
from halofit_lab.analysis.calibration.catalogue import CALIBRATIONS
from halofit_lab.analysis.calibration.lcdm.points import departures, from_largest_boxes, overlaps, resolution_fit
from halofit_lab.analysis.calibration.lcdm.solver import MODELS
from halofit_lab.analysis.calibration.report import X_LABEL, Report, ratio_panel, redshift_keys
from halofit_lab.analysis.calibration.rows import Tables
from halofit_lab.analysis.scores import model_delta2
from halofit_lab.arrays import FloatArray
from halofit_lab.io.coefficients import read_coefficients
from halofit_lab.models.catalogue import SHIPPED
from halofit_lab.models.coefficients import SMITH03, TAKAHASHI12, Coefficients
from halofit_lab.plotting import drawing
from halofit_lab.plotting.page import percent
from halofit_lab.plotting.style import (
    COLOURS,
    GREY,
    K_LABEL,
    MARKERS,
    SHADE,
    TWO_COLUMNS,
    VERMILION,
    epoch_colours,
    redshift_text,
)


def trusted_range_table(tables: Tables) -> pd.DataFrame:
    table = departures(tables["rows"].query("role == 'scale_free'"))
    table = table.assign(k_sigma_over_k_nyquist=table.k_sigma / table.k_nyquist)
    return table[["run", "a", "k_sigma_over_k_nyquist", "x", "noise_share", "missing_variance", "ratio", "trusted"]]


def draw_trusted_range(table: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(TWO_COLUMNS, 3, 1, 3, sharey=True, width_ratios=(1.5, 1.2, 1))
    panels = {
        "x": (X_LABEL, (cuts.FLUID_LIMIT, cuts.CORRECTABLE_K_OVER_K_NYQUIST)),
        "noise_share": ("shot noise / raw power", (cuts.CORRECTABLE_NOISE_SHARE,)),
        "missing_variance": ("variance missing from the box", (cuts.TRUSTED_MISSING_VARIANCE,)),
    }
    # The last two panels each show the points that only their own limit can exclude.
    quiet = (table.x <= cuts.FLUID_LIMIT) | (table.noise_share <= cuts.CORRECTABLE_NOISE_SHARE)
    in_box = table.missing_variance <= cuts.TRUSTED_MISSING_VARIANCE
    shown = (table, table[in_box & (table.x > cuts.FLUID_LIMIT)], table[quiet])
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


def resolution_table(tables: Tables) -> pd.DataFrame:
    fit = resolution_fit(tables)
    twins = fit.twins
    table = twins.assign(
        x=twins.k / twins.k_nyquist, ratio=np.exp(twins.ln_ratio), fitted=np.exp(fit.fitted_ln_ratio())
    )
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


def overlap_table(tables: Tables) -> pd.DataFrame:
    table = overlaps(tables["points"])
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


def models_table(tables: Tables) -> pd.DataFrame:
    table = from_largest_boxes(tables["points"])
    ratios = {model: table[f"delta2_{model}"] / table.delta2 for model in MODELS}
    return table[["cosmology", "run", "used", "a", "k"]].assign(**ratios, label=_labels(table, tables))


def _labels(points: pd.DataFrame, tables: Tables) -> pd.Series:
    """A cosmology has the label of its first run."""
    return points.cosmology.map(tables["runs"].label) + np.where(points.used, "", " (left out)")


def _cosmology_looks(table: pd.DataFrame) -> dict[str, tuple[str, str, str]]:
    """The label, colour and marker of each cosmology. Those that were left out of the fit are black."""
    firsts = table.groupby("cosmology", sort=False)[["label", "used"]].first().itertuples()
    return {
        name: (label, colour if used else "black", marker)
        for (name, label, used), colour, marker in zip(firsts, cycle(COLOURS), cycle(MARKERS[::-1]))
    }


def _three_epochs(table: pd.DataFrame) -> FloatArray:
    """The last, the middle one and the first."""
    epochs = np.unique(table.a)
    return np.unique(epochs[[-1, (len(epochs) - 1) // 2, 0]])[::-1]


def draw_models(table: pd.DataFrame) -> Figure:
    epochs, looks = _three_epochs(table), _cosmology_looks(table)
    figure, grid = drawing.new_figure(TWO_COLUMNS, 5.6, len(MODELS), len(epochs), sharex=True, sharey="row")
    for row, (model, label) in zip(grid, MODELS.items(), strict=True):
        ratios = table.loc[table.a.isin(epochs), model]
        for axes, a in zip(row, epochs, strict=True):
            ratio_panel(axes, 0.14)
            axes.set_ylim(min(0.86, ratios.min() - 0.03), max(1.14, ratios.max() + 0.03))
            for name, rows in table[table.a == a].groupby("cosmology", sort=False):
                drawing.draw_points(axes, rows.assign(x=rows.k, y=rows[model], resolved=True), *looks[name][1:], size=2)
        row[0].set_ylabel(f"{label} / runs")
    for top, bottom, a in zip(grid[0], grid[-1], epochs, strict=True):
        top.set_title(f"z = {redshift_text(a)}")
        bottom.set_xlabel(K_LABEL)
    drawing.add_label_legend(figure, [drawing.point_key(*look) for look in looks.values()], ncols=3)
    return figure


def spectra_table(tables: Tables) -> pd.DataFrame:
    """Each power over the linear one."""
    table = from_largest_boxes(tables["points"])
    boosts = {model: table[f"delta2_{model}"] / table.delta2_linear for model in MODELS}
    measured = {"measured": table.delta2 / table.delta2_linear, "label": _labels(table, tables)}
    return table[["cosmology", "run", "used", "a", "k"]].assign(**boosts, **measured)


def draw_spectra(table: pd.DataFrame) -> Figure:
    epochs, looks = _three_epochs(table), _cosmology_looks(table)
    figure, grid = drawing.new_figure(TWO_COLUMNS, 3.4, 1, len(epochs), sharex=True, sharey=True)
    curves: dict[str, dict[str, Any]] = {"fitted": {"color": VERMILION}, "takahashi12": {"color": GREY, "ls": "--"}}
    for axes, a in zip(grid.flat, epochs, strict=True):
        drawing.log_axes(axes, xlabel=K_LABEL, title=f"z = {redshift_text(a)}")
        for name, rows in table[table.a == a].sort_values("k").groupby("cosmology", sort=False):
            drawing.draw_points(axes, rows.assign(x=rows.k, y=rows.measured, resolved=True), *looks[name][1:], size=2)
            for model, style in curves.items():
                axes.plot(rows.k, rows[model], lw=0.7, **style)
    grid[0, 0].set_ylabel(r"$P_\mathrm{NL}/P_\mathrm{L}$")
    keys = [drawing.point_key(*look) for look in looks.values()]
    keys += [Line2D([], [], label=MODELS[model], **style) for model, style in curves.items()]
    drawing.add_label_legend(figure, keys, ncols=4)
    return figure


def page_values(coefficients: Coefficients, fit: Mapping[str, Any], tables: Tables) -> dict[str, Any]:
    points, trials = tables["points"], tables["cross_validation"]
    cosmologies = points.groupby("cosmology", sort=False)[["omega_m_today", "sigma_8_today", "used"]].first()
    rms = pd.DataFrame(fit["rms_by_cosmology"]).T.map(percent).rename(columns=MODELS)
    sets = dict(zip(MODELS.values(), (coefficients, TAKAHASHI12, SMITH03), strict=True))
    values = [
        {"name": name, "uncertainty": error} | {label: getattr(model, name) for label, model in sets.items()}
        for name, error in sorted(fit["uncertainty"]["coefficients"].items())
    ]
    return {
        "from_refit1": abs(
            points["delta2_fitted"] / model_delta2(points, read_coefficients(SHIPPED["refit1"])[0]) - 1
        ).max(),
        "left_out": "cosmology" if cosmologies["used"].sum() > 1 else "box",
        "cross_validated": trials.loc[trials["chosen"], "rms"].item(),
        "accuracy": cosmologies.rename(columns={"used": "fitted"}).join(rms).reset_index(names="first run"),
        "trials": trials.assign(rms=trials["rms"].map("{:.2%}".format)),
        "coefficients": pd.DataFrame(values),
    }


REPORT = Report(
    {
        "trusted_range": (trusted_range_table, draw_trusted_range),
        "resolution": (resolution_table, draw_resolution),
        "overlap": (overlap_table, draw_overlap),
        "spectra": (spectra_table, draw_spectra),
        "models": (models_table, draw_models),
    },
    CALIBRATIONS["calibration"].figures,
    files(__package__) / "report.html.j2",
    page_values,
)
plots, page = REPORT.plots, REPORT.page
