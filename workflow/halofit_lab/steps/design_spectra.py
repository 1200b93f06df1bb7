"""Splice the boxes of each cosmology of a design."""

import hashlib
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.design.resolution import twin_table
from halofit_lab.analysis.calibration.design.rows import cosmology_rows
from halofit_lab.analysis.calibration.design.spectra import spectrum_rows
from halofit_lab.analysis.calibration.design.splice import splice_checks, spliced
from halofit_lab.cosmology.continuation import continued
from halofit_lab.cosmology.spectra import Tabulated
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.frames import read_frame
from halofit_lab.io.json_files import read_json
from halofit_lab.io.run_json import run_from_description
from halofit_lab.pipeline.camb_tables import cosmology_of

_UNIT = {"k_unit": "h/Mpc"}


def main(
    *,
    descriptions: list[dict[str, Any]],
    side: int,
    power: list[Path],
    linear: list[Path],
    cosmologies: Path,
    spectra: Path,
    twins: Path,
    checks: Path,
) -> None:
    tables, members, digest = {path.stem: read_json(path) for path in linear}, defaultdict(list), hashlib.sha256()
    for description, path in zip(descriptions, power, strict=True):
        members[cosmology_of(description["name"])].append((description, read_frame(path)))
        digest.update(path.read_bytes())

    all_rows, all_spectra = [], []
    for name, own in members.items():
        # At z = 3 the nonlinear scale can lie near the table's end.
        table = continued(Tabulated(np.array(tables[name]["k"]), np.array(tables[name]["power"])))
        runs = [run_from_description(each | {"spectrum": {"k": table.k, "power": table.p}}) for each, _ in own]
        all_rows.append(cosmology_rows(runs, [frame for _, frame in own]).assign(cosmology=name))
        all_spectra.append(spectrum_rows(max(runs, key=lambda run: run.box), spliced(all_rows[-1], side)))
    rows = pd.concat(all_rows, ignore_index=True)

    write_csv(cosmologies, pd.DataFrame({"cosmology": name} | table["parameters"] for name, table in tables.items()))
    write_csv(twins, twin_table(rows), _UNIT, digits=7)
    write_csv(checks, splice_checks(rows, side), _UNIT, digits=7)
    write_csv(spectra, pd.concat(all_spectra), _UNIT | {"runs": len(power), "sha256": digest.hexdigest()})
