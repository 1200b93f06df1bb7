"""Read a user's linear table once, and store it at a = 1 in our units."""

from pathlib import Path
from typing import Any

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import Tabulated
from halofit_lab.io.json_files import write_json
from halofit_lab.io.spectrum_entry import spectrum_from_entry


def main(*, table: str, entry: dict[str, Any], cosmology: dict[str, float], out: Path) -> None:
    spectrum = spectrum_from_entry(entry | {"table": table}, Cosmology.from_settings(cosmology), None)
    assert isinstance(spectrum, Tabulated)
    write_json(out, {"k": spectrum.k.tolist(), "power": spectrum.p.tolist()})
