"""A user's runs and sources on the paper's figures. The catalogue says which figure can show which data."""

from collections.abc import Iterator, Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from halofit_lab.analysis.paper.catalogue import FIGURES, power_law_family
from halofit_lab.analysis.paper.figures import cdm, hklm_plane
from halofit_lab.analysis.paper.fit.selection import passes_cuts
from halofit_lab.analysis.paper.published import CDM_MODELS
from halofit_lab.analysis.paper.results import at_epochs
from halofit_lab.errors import InputError
from halofit_lab.plotting import drawing
from halofit_lab.plotting.series import curve, index_label, pick, points, stack
from halofit_lab.plotting.style import PURPLE, SKY, VERMILION, redshift_text

MEASURED, HALOFIT = SERIES = ("overlay", "overlay_halofit")
_LOOKS = ((VERMILION, "X"), (PURPLE, "P"), ("black", "*"), (SKY, "h"), (VERMILION, "p"), (PURPLE, "<"))
_MOST_NAMED_EPOCHS = 5


def table(figure: str, sources: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The rows that pass the cuts, in the columns of the figure's own table and with a `label`."""
    parts = []
    for source in sources:
        rows = source[passes_cuts(source)].assign(resolved=True).sort_values(["a", "k"])
        today_only = figure == "fig08_halo_model_cdm"
        if (rows := at_epochs(rows, [1.0]) if today_only else rows).empty:
            raise InputError(
                f"no row of {source['run'].iloc[0]}{' at z = 0' if today_only else ''} passes the cuts, so "
                f"{figure[:5]} cannot show it. Remove that from its `overlay`."
            )
        place = _on_cdm_figure if "cdm" in FIGURES[figure].overlays else _on_power_law_figure
        parts += [part.assign(label=source.attrs["label"]) for part in place(figure, rows)]
    return stack(parts)


def _on_cdm_figure(figure: str, rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """With the paper's nearest model. That is not quite the same universe, so the data get their own halofit."""
    model = nearest_cdm_model(pick(rows, a=rows.a.max()))
    for panel in (model,) if FIGURES[figure].fit else cdm.SIZES:
        where = {"panel": panel, "model": model}
        yield points(MEASURED, rows, rows.k, rows.delta2, **where)
        yield curve(HALOFIT, rows.k, rows.delta2_smith03, run=rows.run.to_numpy(), a=rows.a.to_numpy(), **where)
        yield points(MEASURED, rows, rows.k, rows.delta2 / rows.delta2_smith03, panel=f"over_halofit, {panel}")


def nearest_cdm_model(epoch: pd.DataFrame) -> str:
    """By its densities at the epoch of these rows, and then by the shape of its linear spectrum."""
    first, distances = epoch.iloc[0], {}
    for model in CDM_MODELS.values():
        omega_m, omega_lambda = model.cosmology.densities_at(first.a)
        shape = np.log(epoch.delta2_linear / model.spectrum.delta2(epoch.k.to_numpy())).std(ddof=0)
        distances[model.label] = np.hypot(omega_m - first.omega_m, omega_lambda - first.omega_lambda), shape
    return min(distances, key=distances.__getitem__)


def _on_power_law_figure(figure: str, rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    last = rows.iloc[-1]
    n = round(2 * last.n_eff) / 2
    model, family = index_label(n), power_law_family(last.omega_m, last.omega_lambda)
    if not FIGURES[figure].fit:
        panel = "" if family == "scale_free" else family
        rows = rows[rows.delta2_linear_hklm > hklm_plane.LEFT_EDGE]
        yield points(MEASURED, rows, rows.delta2_linear_hklm, rows.delta2, panel=panel, model=model)
        return
    k_over_k_0 = rows.delta2_linear ** (1 / (3 + n))
    yield points(MEASURED, rows, k_over_k_0, rows.delta2 / rows.delta2_linear, panel="boost", model=model)
    for panel, formula in (("over_published", rows.delta2_smith03), ("over_refitted", rows.delta2_fitted)):
        yield points(MEASURED, rows, rows.delta2, rows.delta2 / formula, panel=panel, model=model)


def draw(figure: Figure, table: pd.DataFrame, footnote: str) -> None:
    """Each of the figure's axes is labelled with its `panel`, or with its `panel` and `model`."""
    by_label, keys = {axes.get_label(): axes for axes in figure.axes}, []
    for (_, source), (colour, marker) in zip(table.groupby("run", sort=False), cycle(_LOOKS)):
        for (panel, model), rows in source.groupby(["panel", "model"]):
            axes = by_label.get(f"{panel}, {model}") or by_label[panel]
            has_offsets = axes.get_legend() is not None  # The legend within a panel states them.
            offset = (cdm.OFFSETS | hklm_plane.OFFSETS)[model] if has_offsets else 1
            rows = rows.assign(y=offset * rows.y, error=offset * rows.error)
            for _, line in pick(rows, series=HALOFIT).groupby("a"):
                axes.plot(line.x, line.y, color=colour, lw=0.7, zorder=2.9)
            drawing.draw_points(axes, pick(rows, series=MEASURED), colour, marker, errors=True, size=4.2)
            _widen(axes, rows)
        line_style = "-" if (source.series == HALOFIT).any() else "none"
        keys.append(Line2D([], [], color=colour, marker=marker, lw=0.7, ls=line_style, label=_key_text(source)))
    drawing.add_label_legend(figure, keys, title=footnote, title_fontsize="small")


def _key_text(source: pd.DataFrame) -> str:
    text = source.label.iloc[0]
    if not (source.series == HALOFIT).any():
        return text
    epochs = [redshift_text(a) for a in np.unique(source.a)[::-1]]
    redshifts = ", ".join(epochs) if len(epochs) <= _MOST_NAMED_EPOCHS else f"{epochs[0]} to {epochs[-1]}"
    return f"{text}, z = {redshifts} (line: its published halofit)"


def _widen(axes: Axes, rows: pd.DataFrame) -> None:
    """The limits take in the `rows`, and the shaded range still reaches the right edge."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    axes.set_xlim(min(left, rows.x.min() / 1.1), max(right, 1.1 * rows.x.max()))
    axes.set_ylim(min(bottom, rows.y.min() / 1.1), max(top, 1.1 * rows.y.max()))
    notices = [text for text in axes.texts if text.get_text() == drawing.NO_DATA]
    for band in axes.patches:
        band.set(width=axes.get_xlim()[1] - band.get_bbox().x0, visible=not notices)  # type: ignore[attr-defined]
    for text in notices:
        text.remove()
