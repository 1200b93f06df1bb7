"""Make one of the paper's figures."""

import importlib
from pathlib import Path

from matplotlib.figure import Figure

from halofit_lab.analysis.paper.results import Results
from halofit_lab.io.csv_output import write_csv
from halofit_lab.particles.run import Run
from halofit_lab.plotting.output import write_images
from halofit_lab.plotting.style import GREY


def main(
    *,
    name: str,
    runs: list[Run],
    corrected: list[Path],
    slices: list[Path],
    coefficients: Path | None,
    pdf: Path,
    png: Path,
    csv: Path | None = None,
) -> None:
    # Imported by name, so that editing one figure changes the fingerprint of no other.
    module = importlib.import_module(f"halofit_lab.analysis.paper.figures.{name}")
    table = module.table(Results(runs, corrected=corrected, slices=slices, coefficients=coefficients))
    sizes = " and ".join(f"${side}^3$" for side in sorted({run.side for run in runs}))
    paper = ", as in the paper" if sizes == "$256^3$" else "; the paper has $256^3$"

    def draw() -> Figure:
        figure = module.draw(table)
        if sizes:
            figure.supxlabel(f"{sizes} particles per run{paper}", x=0.99, ha="right", size=7, color=GREY)
        return figure

    write_images(draw, pdf, png)
    if csv:
        write_csv(csv, table, module.AXES, digits=6)
