"""The power spectra that SWIFT writes as it runs: z, k, P and shot noise, in the run's own unit of length."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from halofit_lab.errors import InputError
from halofit_lab.io.tables.table import Table
from halofit_lab.io.tables.text_cells import parse_number

_SIGNATURE = "The shot-noise subtracted power"
_NAMES = ("z", "k [1/Mpc]", "P(k) [Mpc^3]", "P_noise [Mpc^3]")


def interpret(table: Table) -> Table:
    """In 1/Mpc and Mpc^3, if SWIFT wrote the table. Any other table comes back as it is."""
    header = "\n".join(table.header)
    if _SIGNATURE not in header:
        return table
    table = replace(table, header=(*table.header, "# shot_noise=subtracted"))
    title = re.match(r"# (.{1,60}) (?:power |cross-)spectrum$", table.header[0])
    if "Mpc**3 * eV" in header or (title and "pressure" in title[1]):
        raise InputError(f"{table.path} is a spectrum of pressure, not of matter. Give SWIFT's power_matter file.")
    if title and title[1] != "Matter":
        table = table.warning(f"the spectrum is of {title[1]!r}, but halofit describes all matter (power_matter).")

    stated = re.search(r"Unit = (\S+) Mpc\*\*-1$", header, re.MULTILINE)
    count = table.values.shape[1]
    if stated is None or count not in (3, 4):  # Older versions have no column of shot noise.
        return table
    per_mpc = parse_number(stated[1])
    if per_mpc is None or not 1e-30 < per_mpc < 1e30:
        raise InputError(f"{table.path} gives the unit of k as {stated[1][:40]!r} per Mpc. Correct the header.")
    with np.errstate(over="ignore"):
        values = table.values * [1, per_mpc, per_mpc**-3, per_mpc**-3][:count]
    table = replace(table, values=values, names=_NAMES[:count])
    return table.noting(f"it is SWIFT's, with lengths in units of {1 / per_mpc:.6g} Mpc")


def refuse_folding(path: Path, text: str) -> None:
    if re.match(r"# Folding \d+, all lengths", text):
        raise InputError(f"{path} is one folding of a SWIFT spectrum. Give the combined file, from the folder above.")
