"""Puts the rows of a figure's table on axes."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.typing import ColorType

from halofit_lab.plotting.style import COLOURS, CURVES, GREY, MARKERS, SHADE
from halofit_lab.plotting.ticks import tick_decades

Grid = np.ndarray  # Of Axes, shaped (rows, columns).

NO_DATA = "no data in\nthese results"
_POINT: dict[str, Any] = {"ls": "none", "mew": 0.5}


def new_figure(width: float, height: float, rows: int = 1, columns: int = 1, **options: Any) -> tuple[Figure, Grid]:
    """A figure and its (rows, columns) array of axes."""
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def log_axes(axes: Axes, **settings: Any) -> None:
    axes.set(xscale="log", yscale="log")
    tick_decades(axes.xaxis)
    tick_decades(axes.yaxis)
    axes.set(**settings)


def ratio_axes(axes: Axes, ratios: pd.Series, least_reach: float = 2.2, **settings: Any) -> None:
    """Axes for measured over model: a factor of `least_reach` each way, or as much more as the `ratios` need."""
    farthest = np.abs(np.log(ratios.to_numpy())).max(initial=0)
    reach = max(np.exp(farthest + min(0.25 * farthest, 0.1)), least_reach)
    log_axes(axes, ylim=(1 / reach, reach), **settings)
    axes.axhline(1, color="black", lw=0.6)
    if reach < 1.5:
        axes.set_yscale("linear")
        axes.locator_params("y", nbins=5, steps=(1, 2, 5, 10))
    elif reach < 10:
        axes.set_yticks([tick for tick in (0.2, 0.5, 0.7, 1, 1.4, 2, 5) if 1 / reach < tick < reach])


def draw_points(
    axes: Axes, rows: pd.DataFrame, colour: ColorType, marker: str = "o", *, errors: bool = False, size: float = 2.8
) -> None:
    """Filled where resolved, and hollow elsewhere."""
    if errors:
        axes.vlines(rows.x, rows.y - rows.error, rows.y + rows.error, color=colour, lw=0.4, alpha=0.6)
    x, y, resolved = rows.x.to_numpy(), rows.y.to_numpy(), rows.resolved.to_numpy(dtype=bool)
    axes.plot(
        x[~resolved], y[~resolved], marker=marker, color=colour, mfc="none", alpha=0.7, zorder=2.5, ms=size, **_POINT
    )
    axes.plot(x[resolved], y[resolved], marker=marker, color=colour, zorder=3, ms=size, **_POINT)


def draw_curves(axes: Axes, rows: pd.DataFrame, **overrides: Any) -> None:
    """Every curve among `rows` that has a shared style."""
    curves = rows[rows.series.isin(list(CURVES))]
    for (series, *_), line in curves.groupby(["series", "model", "run", "a"], dropna=False, sort=False):
        axes.plot(line.x.to_numpy(), line.y.to_numpy(), **(CURVES[series] | overrides))


def draw_curves_over_points(axes: Axes, rows: pd.DataFrame) -> None:
    """Thin enough to leave crowded markers in sight. Broad bands show from behind."""
    for series, curves in rows.groupby("series", sort=False):
        is_band = CURVES.get(str(series), {}).get("lw", 1) > 1
        draw_curves(axes, curves, **({} if is_band else {"lw": 0.6, "zorder": 4}))


def draw_offset_models(
    axes: Axes,
    table: pd.DataFrame,
    offsets: Mapping[str, float],
    *,
    errors: bool = False,
    epochs: Mapping[float, ColorType] | None = None,
) -> None:
    """Each model's points and curves, multiplied by its offset, under a legend that states it.

    Points have the colour of their model, or else of their `epochs`. A line follows each model's last resolved one.
    """
    keys = []
    for (model, offset), colour, marker in zip(offsets.items(), COLOURS, MARKERS, strict=False):
        rows = table[table.model == model]
        rows = rows.assign(y=rows.y * offset, error=rows.error * offset)
        draw_curves(axes, rows)
        measured, ink = rows[rows.run != ""], "black" if epochs else colour
        for a, output in measured.groupby("a"):
            draw_points(axes, output, epochs[a] if epochs else colour, marker, errors=errors, size=2.3)
        if measured.resolved.any():
            last = measured.loc[measured.x[measured.resolved].idxmax()]
            axes.vlines(1.04 * last.x, last.y / 2.2, last.y * 2.2, color=ink, lw=1.2, zorder=4)
        keys.append(point_key(model if offset == 1 else f"{model} (×{offset:g})", ink, marker))
    axes.legend(handles=keys, loc="upper left", handlelength=1)
    if (table.run == "").all():
        mark_absent(axes)


def shade(axes: Axes, left: float, right: float) -> None:
    axes.axvspan(left, right, color=SHADE, lw=0, zorder=0)


def shade_unresolved(axes: Axes, rows: pd.DataFrame) -> None:
    """Shade from the last resolved point to the right edge. Call it once the limits are final."""
    left, right = axes.get_xlim()
    last = rows.x[rows.resolved].to_numpy().max(initial=left)
    shade(axes, min(1.04 * last, right), right)
    axes.set_xlim(left, right)
    if rows.empty:
        mark_absent(axes)


def mark_absent(axes: Axes) -> None:
    axes.text(0.5, 0.5, NO_DATA, ha="center", va="center", color=GREY, transform=axes.transAxes)


def label_panel(axes: Axes, text: str) -> None:
    axes.text(0.04, 0.96, text, va="top", transform=axes.transAxes)


def point_key(label: str, colour: ColorType = "black", marker: str = "o", **options: Any) -> Line2D:
    return Line2D([], [], label=label, color=colour, marker=marker, ms=4, **_POINT, **options)


def curve_keys(series: Iterable[str]) -> list[Artist]:
    present = set(series)
    return [Line2D([], [], **style) for name, style in CURVES.items() if name in present and "label" in style]


def unresolved_keys(hollow: str = "unresolved point", shaded: str = "unresolved range") -> list[Artist]:
    return [point_key(hollow, GREY, mfc="none"), Patch(color=SHADE, label=shaded)]


def limit_keys() -> list[Artist]:
    """In place of `unresolved_keys`, for `draw_offset_models`."""
    limit = Line2D([], [], color=GREY, ls="none", marker="|", ms=9, mew=1.2, label="last resolved point")
    return [point_key("unresolved point", GREY, mfc="none"), limit]


def add_legend(figure: Figure, keys: Sequence[Artist], columns: int) -> None:
    """Above the axes, where it can cover no data. A style's larger font may leave room for fewer `columns`."""
    legend = figure.legend(handles=keys, loc="outside upper center", ncols=columns)
    if columns > 1 and legend.get_window_extent().width > figure.bbox.width:
        legend.remove()
        add_legend(figure, keys, columns - 1)


def add_label_legend(figure: Figure, keys: Sequence[Artist], **options: Any) -> None:
    """Below the axes, for keys that have users' labels. Those stay text, even with a "$" or a leading "_"."""
    legend = figure.legend(keys, ["label"] * len(keys), loc="outside lower center", **options)
    for text, key in zip(legend.get_texts(), keys, strict=True):
        text.set(text=textwrap.fill(str(key.get_label()), 100 // options.get("ncols", 1)), parse_math=False)


def add_colour_bar(figure: Figure, grid: Grid, scale: ScalarMappable, label: str, ticks: Mapping[float, str]) -> None:
    bar = figure.colorbar(scale, ax=grid, label=label, aspect=50, pad=0.015)
    bar.set_ticks(list(ticks), labels=list(ticks.values()))
    bar.minorticks_off()


def add_epoch_bar(
    figure: Figure, grid: Grid, colours: Mapping[float, ColorType], label: str, names: Sequence[str]
) -> None:
    """One band for each epoch, with at most 15 of them named."""
    scale = ScalarMappable(Normalize(-0.5, len(colours) - 0.5), ListedColormap(list(colours.values())))
    add_colour_bar(figure, grid, scale, label, dict(list(enumerate(names))[:: math.ceil(len(names) / 15)]))
