"""Draw one of a design's figures."""

from pathlib import Path

from halofit_lab.analysis.calibration.design.figures import FIGURES, Results
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.frames import read_frame
from halofit_lab.plotting.output import write_images


def main(*, name: str, tables: list[Path], pdf: Path, png: Path, csv: Path) -> None:
    make_table, draw = FIGURES[name]
    table = make_table(Results(**{path.stem: read_frame(path) for path in tables}))
    write_images(lambda: draw(table), pdf, png)
    write_csv(csv, table, {"k_unit": "h/Mpc"}, digits=6)
