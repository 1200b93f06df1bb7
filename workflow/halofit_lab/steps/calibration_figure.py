"""Draw one of the calibration's figures."""

from pathlib import Path

from halofit_lab.analysis.calibration.figures import FIGURES
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.frames import read_frame
from halofit_lab.plotting.output import write_images


def main(*, name: str, rows: Path, points: Path, pdf: Path, png: Path, csv: Path) -> None:
    make_table, draw = FIGURES[name]
    table = make_table(read_frame(rows), read_frame(points))
    write_images(lambda: draw(table), pdf, png)
    write_csv(csv, table, {"k_unit": "h/Mpc"}, digits=6)
