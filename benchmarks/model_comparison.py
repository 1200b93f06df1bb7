"""Every model on four reference sets at z <= 2, as one table and one figure, and how far the emulators disagree."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from halofit_lab.models.catalogue import PUBLISHED, SHIPPED
from halofit_lab.plotting import drawing
from halofit_lab.plotting.output import figure_style
from halofit_lab.plotting.style import K_LABEL, MARKERS, TWO_COLUMNS

sys.path.insert(0, str(Path(__file__).parent))
from reference_sets import ORACLE, errors_against, powers, rms

MEASURED = {"panel": "emulators", "edges": "emulators", "direct": "runs"}
REFERENCES = MEASURED | {"survey": "HMcode-2020"}  # There, only another formula has an answer.
EMULATORS = {
    "p_ee2": "EuclidEmulator2",
    "p_de2": "Dark Emulator 2",
    "p_goku": "GokuNEmu",
    "p_csst": "CSST",
    "p_mt4": "Mira-Titan IV",
    "p_aemulus": "Aemulus nu",
}
BINS_PER_DECADE = 5


def errors(name: str, models: Sequence[str], error_shift: float = 0.0) -> pd.DataFrame:
    return errors_against(REFERENCES[name], powers(name, models, error_shift=error_shift)).query("z <= 2")


def worst_cosmology(errors: pd.DataFrame) -> pd.Series:
    """For each model, the highest rms error of any one cosmology."""
    return errors.groupby("cosmology").apply(rms).max()


def share_within_error_bar(name: str, model: str) -> float:
    low, high = (errors(name, [model], shift)[model] for shift in (-1, 1))
    return ((low <= 0) & (high >= 0)).mean()


def emulator_offsets() -> pd.DataFrame:
    """Each emulator of `panel` against the median of the others: the rms at z <= 2, and means at high k."""
    rows = pd.read_csv(ORACLE / "panel.csv.gz", comment="#", index_col=["z", "k"]).query("scored == 1")
    power = rows[list(EMULATORS)].rename(columns=EMULATORS)
    offsets = power.apply(lambda own: own / power.drop(columns=own.name).median(axis=1) - 1)
    means = {f"k > 4, z = {z}": offsets.query(f"k > 4 and z == {z}").mean() for z in (0, 2, 3)}
    return pd.DataFrame({"rms": rms(offsets.query("z <= 2")), **means})


def draw(errors_by_set: dict[str, pd.DataFrame]) -> Figure:
    figure, grid = drawing.new_figure(TWO_COLUMNS, 5.2, 2, 2, sharex=True)
    models = list(errors_by_set["panel"])
    for axes, (name, own) in zip(grid.flat, errors_by_set.items(), strict=True):
        drawing.log_axes(axes, title=f"{name}, against {REFERENCES[name]}")
        bins = np.floor(BINS_PER_DECADE * np.log10(own.index.get_level_values("k")))
        by_k = own.groupby(10 ** ((bins + 0.5) / BINS_PER_DECADE)).apply(rms)
        for model in own:
            place = models.index(model)
            look = {"color": f"C{place}", "marker": (*MARKERS, "x")[place % 6], "ms": 3, "lw": 0.8 if place else 2}
            axes.plot(by_k[model], label=model, **look)
        axes.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    figure.supxlabel(K_LABEL, size="medium")
    figure.supylabel("rms error at $z \\leq 2$", size="medium")
    drawing.add_legend(figure, list(grid[0, 0].lines), len(models))
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    named = [*reversed(SHIPPED), *reversed(PUBLISHED)]
    parser.add_argument("models", nargs="*", default=named, help="names, or coefficient files")
    parser.add_argument("--error-bar", metavar="MODEL", help="also count the reference points within this one's")
    parser.add_argument("--figure", type=Path, help="where to write it")
    args = parser.parse_args()
    found = {name: errors(name, args.models) for name in REFERENCES}
    table = pd.DataFrame({name: rms(own) for name, own in found.items()})
    table["worst of survey"] = worst_cosmology(found["survey"])
    print(table.to_string(), emulator_offsets(), sep="\n\n")
    for name in MEASURED if args.error_bar else ():
        print(f"Within the error bar on {name}: {share_within_error_bar(name, args.error_bar):.0%}")
    if args.figure:
        with figure_style():
            draw(found).savefig(args.figure, dpi=130)


if __name__ == "__main__":
    pd.set_option("display.float_format", "{:.2%}".format, "display.width", 160)
    main()
