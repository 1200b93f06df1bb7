"""This method's figures, and its part of the report."""

from collections.abc import Mapping
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from halofit_lab.analysis.calibration.catalogue import CALIBRATIONS
from halofit_lab.analysis.calibration.design.report import draw_cosmologies
from halofit_lab.analysis.calibration.driver import rms_by_model
from halofit_lab.analysis.calibration.report import X_LABEL, Report, ratio_panel
from halofit_lab.analysis.calibration.rows import Tables
from halofit_lab.analysis.calibration.survey.solver import MODELS, scored
from halofit_lab.models.running import INPUT_NAMES, RunningFormula
from halofit_lab.plotting import drawing
from halofit_lab.plotting.page import percent
from halofit_lab.plotting.style import BLUE, GREY, K_LABEL, TWO_COLUMNS, VERMILION, redshift_text
from halofit_lab.power.shells import BIN_WIDTH

_SHARES = {"low": 0.16, "median": 0.5, "high": 0.84}
_WITHOUT = {
    "steps": "No ladder has controls, so the error bar lacks the error of the time steps and the forces.",
    "noise": "No ladder was repeated, so the error bar includes the noise of one ladder.",
}
_KNOWN_FROM = {"full": "at half the resolution", "doubled": "against doubled runs"}


def splice_table(tables: Tables) -> pd.DataFrame:
    rows = tables["splice_checks"]
    x = np.exp(BIN_WIDTH * (np.floor(np.log(rows.k / rows.k_nyquist) / BIN_WIDTH) + 0.5))
    rows = rows.assign(x=x).melt(["part", "x"], ["ln_unspliced", "ln_spliced"], "series")
    spread = {name: np.exp(rows.groupby(["part", "series", "x"]).value.quantile(q)) for name, q in _SHARES.items()}
    return pd.DataFrame(spread).reset_index().query("x > 0.1")


def draw_splice(table: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(TWO_COLUMNS, 2.8, 1, len(_KNOWN_FROM), sharex=True, sharey=True)
    looks = {"ln_unspliced": (VERMILION, "the small box alone"), "ln_spliced": (BLUE, "spliced")}
    for axes, (part, title) in zip(grid.flat, _KNOWN_FROM.items(), strict=True):
        ratio_panel(axes, 0.3, title=title, xlabel=X_LABEL)
        for series, (colour, _) in looks.items():
            rows = table[(table.part == part) & (table.series == series)]
            axes.fill_between(rows.x, rows.low, rows.high, color=colour, alpha=0.25, lw=0)
            axes.plot(rows.x, rows["median"], color=colour)
        if part not in set(table.part):
            drawing.mark_absent(axes)
    grid[0, 0].set_ylabel("estimate / known power")
    drawing.add_legend(figure, [drawing.point_key(label, colour) for colour, label in looks.values()], 2)
    return figure


def models_table(tables: Tables) -> pd.DataFrame:
    rows = scored(tables["points"]).query("kind == 'ladder'")
    return rows[["ladder", "a", "k"]].assign(held_out=rows.delta2_held_out / rows.delta2)


def draw_models(table: pd.DataFrame) -> Figure:
    epochs, columns = table.groupby(-table.a), min(table.a.nunique(), 3)
    lines = -(-len(epochs) // columns)
    figure, grid = drawing.new_figure(TWO_COLUMNS, 1 + 1.5 * lines, lines, columns, sharex=True, sharey=True)
    for axes, (a, rows) in zip(grid.flat, epochs, strict=False):
        ratio_panel(axes, 0.14)
        for _, own in rows.groupby("ladder"):
            axes.plot(own.k, own.held_out, lw=0.3, color=GREY, alpha=0.6)
        drawing.label_panel(axes, f"z = {redshift_text(-a)}")
    figure.supxlabel(K_LABEL, size="medium")
    figure.supylabel("formula / runs", size="medium")
    return figure


def page_values(formula: RunningFormula, fit: Mapping[str, Any], tables: Tables) -> dict[str, Any]:
    points, trials = scored(tables["points"]), tables["cross_validation"]
    accuracy = pd.DataFrame({name: rms_by_model(own, MODELS) for name, own in points.groupby("sample")}).T
    terms = pd.DataFrame([formula.linear, *formula.weights], columns=INPUT_NAMES)
    return {
        "accuracy": accuracy.map(percent).rename(columns=MODELS).reset_index(names="sample"),
        "unmeasured": [lack for part, lack in _WITHOUT.items() if part not in fit["error_parts"]],
        "trials": trials.assign(rms=trials["rms"].map("{:.2%}".format)),
        "coefficients": terms.assign(height=[1.0, *formula.heights])[["height", *INPUT_NAMES]].map("{:.5f}".format),
    }


REPORT = Report(
    {
        "cosmologies": (lambda tables: tables["cosmologies"], draw_cosmologies),
        "splice": (splice_table, draw_splice),
        "models": (models_table, draw_models),
    },
    CALIBRATIONS["survey"].figures,
    files(__package__) / "report.html.j2",
    page_values,
)
plots, page = REPORT.plots, REPORT.page
