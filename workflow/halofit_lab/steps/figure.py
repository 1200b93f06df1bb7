"""Draw figures. Each is written as a PDF and a PNG file, with its numbers in a CSV file."""

import importlib
from pathlib import Path

from halofit_lab import __version__
from halofit_lab.analysis.inputs import Inputs
from halofit_lab.io.csv_output import write_csv
from halofit_lab.pipeline.versions import commit
from halofit_lab.plotting.output import write_plot


def main(*, module: str, results: Path, inputs: list[Path], out: list[Path], style: str | None = None) -> None:
    """`module` lies in halofit_lab.analysis. Its `plots` gives a `Plot` for the name of each PNG file in `out`."""
    images = [path for path in out if path.suffix == ".png"]
    plots = importlib.import_module(f"halofit_lab.analysis.{module}").plots
    software = f"halofit-lab {__version__}, commit {commit()}"
    for image, plot in zip(images, plots([image.stem for image in images], Inputs(results, inputs)), strict=True):
        write_plot(plot, image.with_suffix(""), software, Path(style) if style else None)
        if plot.summary is not None:
            write_csv(results / "tables" / f"{image.stem}.csv", plot.summary, digits=5)
