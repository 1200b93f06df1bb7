"""The nonlinear slope on the HKLM plane, and how it depends on particle number, softening, load and noise subtraction.

The curves bend, so two slopes can be compared only over the same bins. Each comparison uses the resolved bins of the
poorer of its two runs.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from halofit_lab.analysis.cuts import verdict_rows
from halofit_lab.analysis.inputs import Inputs
from halofit_lab.analysis.paper.convergence.archived import SAME_BIN, archived_spectra, studied_rows
from halofit_lab.analysis.paper.hklm_fits import Slope, nonlinear_floor, plane_slope
from halofit_lab.analysis.paper.published import NONLINEAR_SLOPES, STABLE_CLUSTERING_SLOPE, index_label
from halofit_lab.cosmology.spectra import PowerLaw
from halofit_lab.models.hklm import hklm_plane
from halofit_lab.plotting import drawing
from halofit_lab.plotting.output import Plot
from halofit_lab.plotting.series import pick
from halofit_lab.plotting.style import BLUE, GREEN, GREY, ORANGE, SHADE, TWO_COLUMNS, VERMILION

AXES = {
    "x": "nonlinear Delta^2; for a slope, the highest that was fitted",
    "y": "a point's Delta^2 / linear Delta^2(k_L)^1.5, or a slope, or a difference of slopes",
}
POWERS = {"raw": "delta2_raw", "subtracted": "delta2"}
CAUSES = ("particles", "softening", "load", "subtraction")
_RUN = ["side", "softening", "load"]
_COLUMNS = ["series", "n", *_RUN, "power", "a", "x", "y", "resolved"]
_LEAST_DRAWN = 20.0


def plots(names: Sequence[str], inputs: Inputs) -> Iterator[Plot]:
    rows = table(archived_spectra(inputs.files))
    yield Plot(rows, draw, AXES, digits=5, summary=summary(rows))


def table(spectra: pd.DataFrame) -> pd.DataFrame:
    parts = []
    for n, rows in spectra.groupby("n"):
        raw = _on_plane(studied_rows(pick(rows, load="grid")).query(f"delta2_raw > {_LEAST_DRAWN}"), "raw")
        compensated = raw.delta2 / raw.delta2_linear_hklm**STABLE_CLUSTERING_SLOPE
        parts.append(raw.assign(series="point", power="raw", x=raw.delta2, y=compensated))
        slopes = pd.DataFrame(_slopes(rows), columns=[*_RUN, "power", "x", "y"])
        parts.append(slopes.assign(series="slope", n=n, resolved=True))
        if len(slopes):
            parts.append(pd.DataFrame(_budget(rows, slopes), columns=["series", "x", "y"]).assign(n=n, resolved=True))
    return pd.concat([part for part in parts if len(part)], ignore_index=True).reindex(columns=_COLUMNS)


def _on_plane(rows: pd.DataFrame, power: str) -> pd.DataFrame:
    delta2 = rows[POWERS[power]].to_numpy()
    linear = hklm_plane((rows.k / rows.k_0).to_numpy(), delta2, PowerLaw(rows.n.max())) if len(rows) else delta2
    return rows.assign(delta2=delta2, delta2_linear_hklm=linear)


def _slope(run: pd.DataFrame, power: str, bins_of: pd.DataFrame) -> Slope | None:
    chosen = verdict_rows(bins_of[bins_of.delta2 > nonlinear_floor(bins_of.n.max())])
    return plane_slope(_on_plane(run.merge(chosen[SAME_BIN]), power), 0)


def _slopes(rows: pd.DataFrame) -> Iterator[tuple]:
    for settings, run in rows.groupby(_RUN):
        for power in POWERS:
            if slope := _slope(run, power, run):
                yield *settings, power, slope.highest, slope.value


def _gain(poorer: pd.DataFrame, better: pd.DataFrame) -> float:
    """The better runs' slope minus the poorer ones', averaged over both kinds of power and the loads that both have."""
    pairs = [
        [_slope(pick(runs, load=load), power, pick(poorer, load=load)) for runs in (poorer, better)]
        for load in sorted(set(poorer.load) & set(better.load))
        for power in POWERS
    ]
    gains = [second.value - first.value for first, second in pairs if first and second]
    return float(np.mean(gains)) if gains else np.nan


def _budget(rows: pd.DataFrame, slopes: pd.DataFrame) -> Iterator[tuple[str, float, float]]:
    """The slope of the largest runs at the library's softening, and how far each cause moves it."""
    side, softening = rows.side.max(), rows.softening.max()
    largest = pick(slopes, side=side, softening=softening)
    yield "largest runs", largest.x.max(), largest.y.mean()
    # The softening is a fraction of the particle spacing, so these two have the same softening length.
    fewer, more = pick(rows, side=side / 2, softening=softening / 2), pick(rows, side=side, softening=softening)
    yield "particles", np.nan, _gain(fewer, more)
    yield "softening", np.nan, _softening_gain(pick(rows, load="grid"))
    for cause, column, (first, second) in (("load", "load", ("glass", "grid")), ("subtraction", "power", POWERS)):
        yield cause, np.nan, pick(largest, **{column: first}).y.mean() - pick(largest, **{column: second}).y.mean()


def _softening_gain(rows: pd.DataFrame) -> float:
    """From the most softening to the least. Each step is measured at the largest size that has both its runs."""
    softenings, gains = np.unique(rows.softening)[::-1], []
    for more, less in pairwise(softenings):
        runs = pick(rows, side=pick(rows, softening=less).side.max())
        gains.append(_gain(pick(runs, softening=more), pick(runs, softening=less)))
    return float(np.sum(gains)) if gains else np.nan


def summary(results: pd.DataFrame) -> pd.DataFrame:
    """Each cause spans an interval of slopes. The estimate is the middle of their sum, and the error its half-width.

    More particles and less softening move the slope away from that of the largest runs. The two loads, and the two
    kinds of power, lie on either side of it.
    """
    budget = results[results.series.isin(["largest runs", *CAUSES])]
    shifts = budget.pivot(index="n", columns="series", values="y").reindex(columns=["largest runs", *CAUSES]).dropna()
    estimates = {
        "slope": shifts["largest runs"] + (shifts.particles + shifts.softening) / 2,
        "error": shifts[list(CAUSES)].abs().sum(axis=1) / 2,
        "delta2_max": pick(budget, series="largest runs").set_index("n").x.reindex(shifts.index),
    }
    columns = {"largest runs": "slope_of_largest_runs", **{cause: f"shift_{cause}" for cause in CAUSES}}
    return pd.concat([pd.DataFrame(estimates), shifts.rename(columns=columns)], axis=1).reset_index()


def draw(results: pd.DataFrame) -> Figure:
    indices, estimates = np.unique(results.n), summary(results)
    figure, grid = drawing.new_figure(TWO_COLUMNS, 6.2, 2, len(indices), sharey="row", height_ratios=(1.15, 1))
    runs = pick(results, series="point")[["side", "softening"]].drop_duplicates()
    colours = dict(zip(np.unique(runs.side)[::-1], (BLUE, ORANGE, GREEN), strict=False))
    markers = dict(zip(np.unique(runs.softening)[::-1], "os^", strict=False))
    for n, (top, bottom) in zip(indices, grid.T, strict=True):
        drawing.log_axes(top, title=index_label(n), xlabel=r"raw $\Delta^2_\mathrm{NL}$", xlim=(_LEAST_DRAWN, 1e4))
        top.axvline(nonlinear_floor(n), color=GREY, ls=":")
        for (side, softening), run in pick(results, series="point", n=n).groupby(["side", "softening"]):
            drawing.draw_points(top, run, colours[side], markers[softening], size=2.4)
        _draw_slopes(bottom, pick(results, series="slope", n=n), pick(estimates, n=n), n)
    grid[0, 0].set_ylabel(r"$\Delta^2_\mathrm{NL}\,/\,[\Delta^2_\mathrm{L}(k_\mathrm{L})]^{3/2}$")
    grid[1, 0].set_ylabel("slope on the HKLM plane")
    keys: list[Artist] = [Line2D([], [], color=ink, lw=3, label=f"${side:g}^3$") for side, ink in colours.items()]
    keys += [drawing.point_key(f"f = {softening:g}", marker=marker) for softening, marker in markers.items()]
    keys += [drawing.point_key("unresolved", GREY, mfc="none"), Patch(color=SHADE, label="averaged slope")]
    keys += [
        drawing.point_key("slope, raw", VERMILION, "P"),
        drawing.point_key("slope, noise subtracted", "black", "v"),
    ]
    drawing.add_legend(figure, keys, 5)
    return figure


def _draw_slopes(axes: Axes, slopes: pd.DataFrame, estimate: pd.DataFrame, n: float) -> None:
    runs = slopes.sort_values(_RUN, ascending=[True, False, True]).groupby(_RUN, sort=False)
    for place, (_, run) in enumerate(runs):
        axes.plot([place] * len(run), run.y, color=GREY, lw=0.6)
        for power, colour, marker in (("raw", VERMILION, "P"), ("subtracted", "black", "v")):
            drawing.draw_points(axes, pick(run, power=power).assign(x=place), colour, marker, size=4.5)
    labels = [f"${side:g}^3$\n{load}\n{softening:g}" for (side, softening, load), _ in runs]
    axes.set_xticks(range(len(labels)), labels, size=7)
    axes.set(
        xlim=(-0.6, len(labels) - 0.4),
        ylim=(0.9, max([1.65, *(slopes.y + 0.08)])),
        xlabel="particles, load and softening f",
    )
    for value, name in ((STABLE_CLUSTERING_SLOPE, "stable clustering"), (NONLINEAR_SLOPES[n], "Smith et al. (2003)")):
        axes.axhline(value, color=GREY, ls="--", lw=0.8)
        axes.text(len(labels) - 0.5, value + 0.008, name, color=GREY, size=7.5, ha="right", va="bottom")
    for row in estimate.itertuples():
        axes.axhspan(row.slope - row.error, row.slope + row.error, color=SHADE, lw=0, zorder=0)
