"""Draw one run from several archives together."""

from pathlib import Path

from halofit_lab.analysis.paper.convergence import one_run
from halofit_lab.analysis.paper.convergence.archived import archived_spectra
from halofit_lab.errors import InputError
from halofit_lab.io.csv_output import write_csv
from halofit_lab.plotting.output import write_images


def main(*, records: list[Path], power: list[Path], glass_power: list[Path], pdf: Path, png: Path, csv: Path) -> None:
    spectra = archived_spectra(records, power, glass_power)
    if spectra.side.nunique() < 2 or spectra.universe.nunique() > 1:
        raise InputError("convergence needs archives of one run at two or more particle counts. Restore them.")
    table = one_run.table(spectra.assign(k=spectra.k / spectra.k_box))
    write_images(lambda: one_run.draw(table), pdf, png)
    write_csv(csv, table, {"run": spectra.run[0], "k_unit": "k_box"}, digits=6)
