"""Draw one source, or one of the user's runs, beside halofit."""

from pathlib import Path

from halofit_lab.analysis.paper.sources import comparison
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.frames import read_frame
from halofit_lab.plotting.output import write_images


def main(*, points: Path, pdf: Path, png: Path, csv: Path) -> None:
    rows = read_frame(points)
    label, table = rows.attrs["label"], comparison.table(rows)
    write_images(lambda: comparison.draw(table, label), pdf, png)
    write_csv(csv, table, {"label": label, **comparison.AXES}, digits=6)
