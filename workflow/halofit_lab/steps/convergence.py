"""Draw one run from several archives together."""

from pathlib import Path

from halofit_lab.analysis.calibration import convergence
from halofit_lab.analysis.corrected import corrected_spectra
from halofit_lab.errors import InputError
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.frames import read_frame
from halofit_lab.io.json_files import read_json
from halofit_lab.io.run_json import run_from_description
from halofit_lab.plotting.output import write_images


def main(*, records: list[Path], power: list[Path], glass_power: list[Path], pdf: Path, png: Path, csv: Path) -> None:
    runs = [run_from_description(read_json(path)["settings"]) for path in records]
    if len({run.side for run in runs}) < 2 or len({(run.seed, run.spectrum, run.box) for run in runs}) > 1:
        raise InputError("convergence needs archives of one run at two or more particle counts. Restore them.")
    spectra = []
    for run, *files in zip(runs, power, glass_power, strict=True):
        rows = corrected_spectra(run, read_frame(files[0]), read_frame(files[1]), "none")
        spectra.append(rows.assign(side=run.side, k=rows.k / run.k_box))
    table = convergence.table(spectra)
    write_images(lambda: convergence.draw(table), pdf, png)
    write_csv(csv, table, {"run": runs[0].name, "k_unit": "k_box"}, digits=6)
