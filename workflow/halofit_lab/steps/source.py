"""Turn a source's spectra into rows like those of a corrected run."""

import json
from pathlib import Path
from typing import Any

from halofit_lab.analysis.paper.sources.power import snapshot_power, table_power
from halofit_lab.analysis.paper.sources.rows import source_rows
from halofit_lab.io.config_errors import about_key
from halofit_lab.io.csv_output import write_csv
from halofit_lab.io.frames import read_frame
from halofit_lab.power.discreteness import Correction


def main(*, name: str, entry: dict[str, Any], out: Path, discreteness: Correction, power: Path | None = None) -> None:
    with about_key(f"sources.{name}"):
        if power:
            measured = read_frame(power)
            box, count, notes = (json.loads(measured.attrs[key]) for key in ("box", "particles", "notes"))
            spectra = snapshot_power(entry, measured, box, count, notes)
        else:
            spectra = table_power(entry)
        rows, notes = source_rows(name, entry, spectra, discreteness)
    about = {"label": entry.get("label", name), "notes": notes, "skipped": spectra.skipped}
    write_csv(out, rows, {"k_unit": "h/Mpc", "use": entry.get("use", "fit"), "about": json.dumps(about)})
