"""Gather the raw spectra of a calibration into one table."""

import hashlib
from pathlib import Path
from typing import Any

import pandas as pd

from halofit_lab.analysis.calibration.spectra import one_loop_rows, run_rows
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.frames import read_frame
from halofit_lab.io.spectrum_entry import run_from_config


def main(*, descriptions: list[dict[str, Any]], tables: dict[str, str], power: list[Path], out: Path) -> None:
    """A cosmology, and a field of modes, each take the name of their first run."""
    cosmologies: dict[str, str] = {}
    fields: dict[tuple[str, float, int], str] = {}
    parts, digest = [], hashlib.sha256()
    for description, path in zip(descriptions, power, strict=True):
        table = {"table": tables[description["name"]]} if description["name"] in tables else {}
        run = run_from_config(description | {"spectrum": description["spectrum"] | table})
        cosmology = cosmologies.setdefault(repr((run.cosmology, description["spectrum"], description["use"])), run.name)
        field = fields.setdefault((cosmology, run.box, run.seed), run.name)
        role = "scale_free" if "n" in description["spectrum"] else description["use"]
        parts.append(run_rows(run, read_frame(path)).assign(cosmology=cosmology, field=field, role=role))
        if cosmology == run.name and role == "fit":
            parts.append(one_loop_rows(run).assign(cosmology=cosmology, field=f"{cosmology} (one loop)", role="theory"))
        if role == "fit":
            digest.update(path.read_bytes())
    write_csv(out, pd.concat(parts, ignore_index=True), {"k_unit": "h/Mpc", "sha256": digest.hexdigest()})
