"""The linear spectrum that a config entry asks for."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import LinearSpectrum, Tabulated
from halofit_lab.cosmology.variance import sigma
from halofit_lab.errors import InputError
from halofit_lab.io.run_json import run_from_description, spectrum_from_description
from halofit_lab.io.tables.linear_table import read_linear_table
from halofit_lab.particles.run import Run

_TABLE_OPTIONS = ("columns", "log", "delta2", "k_unit", "h", "z")


def spectrum_from_entry(entry: Mapping[str, Any], cosmology: Cosmology, box: float | None) -> LinearSpectrum:
    """The spectrum at a = 1 for an entry that follows spectrum.schema.yaml."""
    if "table" in entry and set(entry) <= {"table", "sigma_8", *_TABLE_OPTIONS}:
        return _from_table(entry, cosmology)
    if set(entry) not in ({"n", "delta2_kb"}, {"gamma", "sigma_8"}):
        raise InputError(
            f"the linear spectrum has {', '.join(entry) or 'no keys'}. "
            "Give n and delta2_kb, or gamma and sigma_8, or table."
        )
    if "n" in entry and box is None:
        raise InputError("a power law's amplitude is given at the box wavenumber. Add box.")
    return spectrum_from_description(entry, box or 0.0)


def run_from_config(description: Mapping[str, Any]) -> Run:
    """As `run_from_description`, where the spectrum is a config entry, which may name a user's table."""
    cosmology = Cosmology.from_settings(description)
    spectrum = spectrum_from_entry(description["spectrum"], cosmology, description["box"])
    if isinstance(spectrum, Tabulated):
        description = {**description, "spectrum": {"k": spectrum.k, "power": spectrum.p}}
    return run_from_description(description)


def _from_table(entry: Mapping[str, Any], cosmology: Cosmology) -> Tabulated:
    table = read_linear_table(Path(entry["table"]), **{key: entry[key] for key in _TABLE_OPTIONS if key in entry})
    for warning in table.warnings:
        warnings.warn(warning, stacklevel=2)
    if "sigma_8" in entry:
        growth = entry["sigma_8"] / float(sigma(table.spectrum, 8.0))
    else:
        growth = float(cosmology.growth(1.0) / cosmology.growth(1 / (1 + (table.z or 0))))
    return Tabulated(table.spectrum.k, table.spectrum.p * growth**2)
