"""The real error of the points that pass the resolution cut, from runs of the same modes at higher resolution."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from halofit_lab.analysis.cuts import FLUID_LIMIT, MAX_K_SOFTENING, beyond_linear
from halofit_lab.analysis.inputs import Inputs
from halofit_lab.analysis.paper.convergence.archived import SAME_BIN, archived_spectra, studied_rows
from halofit_lab.particles.softening import SPLINE_RADIUS_PER_SOFTENING
from halofit_lab.plotting import drawing
from halofit_lab.plotting.output import Plot
from halofit_lab.plotting.series import pick
from halofit_lab.plotting.style import BLUE, GREY, ORANGE, TWO_COLUMNS

AXES = {
    "x": "k / k_Nyquist in the test of particles, and k times the Newtonian radius in that of softening",
    "ratio": "power over that of the reference",
}
POWERS = {"corrected": "delta2", "raw": "delta2_raw"}
_COMPARISON = ["test", "side", "reference", "power"]
_COLUMNS = [*_COMPARISON, "run", "load", "a", "x", "ratio", "resolved"]
_LEAST_PER_MEDIAN = 5


def plots(names: Sequence[str], inputs: Inputs) -> Iterator[Plot]:
    rows = table(archived_spectra(inputs.files))
    yield Plot(rows, draw, AXES, digits=5, summary=summary(rows))


def table(spectra: pd.DataFrame) -> pd.DataFrame:
    """Each run over the one with the most particles, and over the one of its own size with the least softening."""
    largest = spectra.groupby("universe").softening.transform("max") == spectra.softening
    library = spectra[largest]
    finest = library[library.side == library.side.max()]
    particles = _paired(library[library.side < library.side.max()], finest, SAME_BIN)
    particles = particles.assign(
        test="particles", x=particles.k / particles.k_nyquist, reference=particles.side_reference.map("{}³".format)
    )
    reduced = spectra[~largest]
    sharpest = reduced[reduced.softening == reduced.groupby(["universe", "side"]).softening.transform("min")]
    softening = _paired(library, sharpest, [*SAME_BIN, "side"])
    softening = softening.assign(
        test="softening",
        x=np.pi * softening.k / softening.k_nyquist * SPLINE_RADIUS_PER_SOFTENING * softening.softening,
        reference=softening.softening_reference.map("f = {:g}".format),
    )
    pairs = pd.concat([particles, softening])
    ratios = [pairs.assign(power=name, ratio=pairs[key] / pairs[f"{key}_reference"]) for name, key in POWERS.items()]
    return pd.concat(ratios, ignore_index=True)[_COLUMNS]


def _paired(rows: pd.DataFrame, reference: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Large scales agree by construction, so they are left out, as they are from the fit."""
    rows = studied_rows(rows)
    return rows[beyond_linear(rows)].merge(reference, on=keys, suffixes=("", "_reference"))


def summary(ratios: pd.DataFrame) -> pd.DataFrame:
    """The fractional errors of the resolved points, and the median for the others that the paper's method keeps."""
    errors = ratios.assign(error=ratios.ratio - 1)
    resolved = errors[errors.resolved].groupby(_COMPARISON).error
    columns = {
        "points": resolved.size(),
        "median": resolved.median(),
        "rms": resolved.agg(lambda error: np.sqrt(np.mean(error**2))),
        "percentile_5": resolved.quantile(0.05),
        "lowest": resolved.min(),
        "highest": resolved.max(),
    }
    beyond = errors[~errors.resolved].groupby(_COMPARISON).error.median()
    return pd.DataFrame(columns).assign(median_unresolved=beyond).reset_index()


def draw(ratios: pd.DataFrame) -> Figure:
    figure, grid = drawing.new_figure(TWO_COLUMNS, 5.2, 2, 3, sharex="col", sharey=True)
    colours = dict(zip(np.unique(ratios.side), (ORANGE, BLUE, "black"), strict=False))
    for power, row in zip(POWERS, grid, strict=True):
        rows = pick(ratios, power=power)
        for load, axes in zip(("glass", "grid"), row, strict=False):
            _draw_panel(axes, pick(rows, test="particles", load=load), colours, FLUID_LIMIT, (0.03, 14))
        _draw_panel(row[2], pick(rows, test="softening"), colours, MAX_K_SOFTENING, (0.03, 7))
        row[0].set_ylabel(f"{power} power over the reference's")
    finest = " or ".join(pick(ratios, test="particles").reference.unique())
    titles = f"glass runs, against {finest}", f"grid runs, against {finest}", "against less softening"
    labels = (*[r"$k / k_\mathrm{Ny}$"] * 2, r"$k \times 2.34\,\epsilon$")
    for (top, bottom), title, label in zip(grid.T, titles, labels, strict=True):
        top.set_title(title)
        bottom.set_xlabel(label)
    keys = [Line2D([], [], color=colour, label=f"${side}^3$, median if resolved") for side, colour in colours.items()]
    keys += [drawing.point_key("resolved"), drawing.point_key("kept only by the paper's method", GREY, mfc="none")]
    drawing.add_legend(figure, [*keys, Line2D([], [], color=GREY, ls=":", label="a limit of the cut")], 3)
    return figure


def _draw_panel(axes: Axes, rows: pd.DataFrame, colours: dict[int, str], limit: float, x: tuple[float, float]) -> None:
    drawing.log_axes(axes, yscale="linear", xlim=x, ylim=(0.45, 1.25))
    axes.axhline(1, color="black", lw=0.6, zorder=4)
    axes.axvline(limit, color=GREY, ls=":")
    drawing.draw_points(axes, rows[~rows.resolved].assign(y=rows.ratio), "0.7", size=1.5)
    for side, resolved in rows[rows.resolved].groupby("side"):
        axes.plot(resolved.x, resolved.ratio, ".", ms=1.5, color=colours[side], alpha=0.35, zorder=3)
        bins = resolved.groupby(np.floor(3 * np.log2(resolved.x)))
        medians = bins[["x", "ratio"]].median()[bins.size() >= _LEAST_PER_MEDIAN]
        axes.plot(medians.x, medians.ratio, color="white", lw=2.6, zorder=5)
        axes.plot(medians.x, medians.ratio, color=colours[side], lw=1.4, zorder=6)
    if rows.empty:
        drawing.mark_absent(axes)
