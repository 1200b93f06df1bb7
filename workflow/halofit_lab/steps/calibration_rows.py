"""Gather the raw spectra of a calibration's runs into the tables that its fit reads."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from halofit_lab.analysis.calibration.design import rows as design
from halofit_lab.analysis.calibration.lcdm import rows as lcdm
from halofit_lab.analysis.calibration.rows import Measurement
from halofit_lab.cosmology.continuation import continued
from halofit_lab.cosmology.spectra import Tabulated
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.frames import read_frame
from halofit_lab.io.json_files import read_json
from halofit_lab.io.run_json import run_from_description
from halofit_lab.io.spectrum_entry import run_from_config
from halofit_lab.pipeline.camb_tables import cosmology_of

_GATHER = {"calibration": lcdm.gather, "design": design.gather}


def main(
    *,
    analysis: str,
    runs: list[dict[str, Any]],
    power: list[Path],
    tables: dict[str, str],
    linear: list[Path],
    out: list[Path],
) -> None:
    """`runs` and `power` have an entry for each run. Each of `out` is named after the table that it gets.

    In `runs` a user's linear table is known by its digest, and `tables` has its path. `linear` has those from CAMB.
    """
    camb_tables = {path.stem: read_camb_table(path) for path in linear}
    first_runs: dict[str, str] = {}  # Without CAMB, a cosmology takes the name of its first run.
    measurements, digest = [], hashlib.sha256()
    for settings, path in zip(runs, power, strict=True):
        role = "scale_free" if "n" in settings["spectrum"] else settings["use"]
        if "camb" in settings["spectrum"]:
            spectrum, parameters = camb_tables[cosmology := cosmology_of(settings["name"])]
            run = run_from_description(settings | {"spectrum": spectrum})
        else:
            table = {"table": tables[settings["name"]]} if settings["name"] in tables else {}
            run, parameters = run_from_config(settings | {"spectrum": settings["spectrum"] | table}), {}
            cosmology = first_runs.setdefault(repr((run.cosmology, settings["spectrum"], role)), run.name)
        measurements.append(Measurement(run, read_frame(path), cosmology, role, parameters))
        if role == "fit":
            digest.update(path.read_bytes())
    gathered = _GATHER[analysis](measurements, digest.hexdigest())
    for path in out:
        rows, header, digits = gathered[path.stem]
        write_csv(path, rows, header, digits=digits)


def read_camb_table(path: Path) -> tuple[dict[str, Any], Mapping[str, float]]:
    """The spectrum, and CAMB's parameters. It is continued, since at z = 3 the nonlinear scale can lie near its end."""
    stored = read_json(path)
    table = continued(Tabulated(np.array(stored["k"]), np.array(stored["power"])))
    return {"k": table.k, "power": table.p}, stored["parameters"]
