"""Compare the archived runs of several sizes and softenings."""

import importlib
from pathlib import Path

from halofit_lab.analysis.paper.convergence.archived import archived_spectra
from halofit_lab.io.csv_output import write_csv
from halofit_lab.plotting.output import write_images


def main(
    *,
    name: str,
    records: list[Path],
    power: list[Path],
    glass_power: list[Path],
    pdf: Path,
    png: Path,
    csv: Path,
    summary: Path,
) -> None:
    module = importlib.import_module(f"halofit_lab.analysis.paper.convergence.{name}")
    table = module.table(archived_spectra(records, power, glass_power))
    write_images(lambda: module.draw(table), pdf, png)
    write_csv(csv, table, module.AXES, digits=5)
    write_csv(summary, module.summary(table), digits=3)
