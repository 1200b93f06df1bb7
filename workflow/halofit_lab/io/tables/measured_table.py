"""Reading a power spectrum that another program measured. The options are keys of a source in the config."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from halofit_lab.arrays import BoolArray, FloatArray
from halofit_lab.cosmology.spectra import K_LIMITS, POWER_LIMITS, TWO_PI_SQUARED
from halofit_lab.errors import InputError
from halofit_lab.io.tables.measured_columns import find_columns
from halofit_lab.io.tables.nbodykit_json import nbodykit_table
from halofit_lab.io.tables.table import Table
from halofit_lab.io.tables.text_columns import stated_redshifts, stated_unit, units_in_comments
from halofit_lab.io.tables.text_table import read_table
from halofit_lab.io.text import read_text

MAX_LINES = 200_000
MAX_BYTES = 2**25
MAX_REDSHIFTS = 1000
Z_TOLERANCE = 0.005  # Enough for a redshift typed to two decimals.


@dataclass(frozen=True)
class MeasuredTable:
    rows: pd.DataFrame  # z, k and power, and any of modes, shot_noise and reliable; in Mpc/h, sorted by z and k.
    skipped: dict[str, int]  # Reason -> the number of the file's rows that are not in `rows`.
    shot_noise: str | None  # "included" or "subtracted", if the header says.
    reading: str  # How the file was understood, for the user to check.


def read_measured_table(
    path: Path,
    *,
    columns: Mapping[str, int | str] | None = None,
    z: Sequence[float] | None = None,
    k_unit: str | None = None,
    h: float | None = None,
) -> MeasuredTable:
    """Power that is negative or not a number is kept, for the fit table to count and drop."""
    text = read_text(path, MAX_BYTES, legacy=True)
    table = nbodykit_table(path, text) if text.lstrip()[:1] == "{" else read_table(path, max_lines=MAX_LINES)
    found = find_columns(table, columns or {})
    rows = pd.DataFrame({quantity: table.column(index + 1) for quantity, index in found.items()})
    rows["z"] = rows["z"] if "z" in rows else _single_redshift(table, z)
    has_k = _check_values(table, rows)
    wanted = _at_redshifts(path, rows["z"].to_numpy(), z)
    skipped = {"other redshift": int(np.sum(~wanted)), "no wavenumber": int(np.sum(wanted & ~has_k))}
    rows = rows[wanted & has_k]
    if rows.empty:
        raise InputError(f"{path} has no row with a positive k. Check `columns`.")
    if (repeated := rows.duplicated(["z", "k"])).any():
        raise InputError(
            f"{table.where(repeated.idxmax())}: k = {rows['k'][repeated.idxmax()]:g} is repeated. Give each k once "
            "per redshift, and name the redshift's column in `columns` if the table stacks several."
        )

    if "delta2" in rows:
        rows["power"] = TWO_PI_SQUARED * rows.pop("delta2") / rows["k"] ** 3
    rows["power"] = rows["power"].where(rows["power"].abs() < POWER_LIMITS[1])
    k_unit = k_unit or _stated_k_unit(table, found)
    if k_unit == "1/Mpc":
        if h is None:
            raise InputError(f"{path} has k in 1/Mpc. Give the source's `h`, to convert it.")
        rows["k"] /= h
        rows[rows.columns.intersection(["power", "shot_noise"])] *= h**3
    return MeasuredTable(
        rows=rows.sort_values(["z", "k"], ignore_index=True),
        skipped={reason: count for reason, count in skipped.items() if count},
        shot_noise=_stated_shot_noise(table),
        reading=", ".join(f"{name} in column {index + 1}" for name, index in found.items()) + f"; k in {k_unit}",
    )


def _single_redshift(table: Table, z: Sequence[float] | None) -> float:
    stated = stated_redshifts(table.header)
    single = stated[0] if len(stated) == 1 else None
    if z is None and single is not None:
        return single
    if z is None or len(z) != 1:
        raise InputError(f"{table.path} does not show its redshift. Give one `z`, or name a column z in `columns`.")
    if single is not None and abs(single - z[0]) > Z_TOLERANCE:
        raise InputError(f"{table.path} says z = {single:g}, but `z` is {z[0]:g}. Correct one of them.")
    return z[0]


def _check_values(table: Table, rows: pd.DataFrame) -> BoolArray:
    """Refuse impossible values, and return which rows have a wavenumber: an empty bin's is 0 or NaN."""
    empty = (rows["k"] == 0) | rows["k"].isna()
    limits = {"k": K_LIMITS, "z": (-0.9, 1e4), "modes": (0, np.inf), "shot_noise": (0, POWER_LIMITS[1])}
    for name, (low, high) in limits.items():
        if name in rows and (bad := ~rows[name].between(low, high) & (~empty | (name == "z"))).any():
            raise InputError(
                f"{table.where(bad.idxmax())}: {name} is {rows[name][bad.idxmax()]:g}, but must be from {low:g} to "
                f"{high:g}. Correct the line, check `columns`, or convert a table of logarithms to plain numbers."
            )
    return ~empty.to_numpy()


def _at_redshifts(path: Path, redshifts: FloatArray, z: Sequence[float] | None) -> BoolArray:
    stacked = np.unique(redshifts)
    chosen = stacked if z is None else np.array([stacked[np.abs(stacked - each).argmin()] for each in z])
    if z is not None and np.abs(chosen - z).max() > Z_TOLERANCE:
        listed = ", ".join(f"{value:g}" for value in stacked[:30]) + ", ..." * (len(stacked) > 30)
        raise InputError(f"{path} holds spectra at z = {listed}. Choose `z` from those.")
    if len(chosen) > MAX_REDSHIFTS or (len(stacked) == len(redshifts) > 3):
        raise InputError(
            f"{path} has {len(stacked)} redshifts in {len(redshifts)} rows, and the limit is {MAX_REDSHIFTS} spectra "
            "of several rows each. Check `columns`, or choose some with `z`."
        )
    return np.isin(redshifts, chosen)


def _stated_k_unit(table: Table, found: Mapping[str, int]) -> str:
    names = [table.names[index] for index in found.values()] if table.names else []
    units = {unit for name in names if (unit := stated_unit(name))} or units_in_comments(table.header)
    if len(units) > 1 or any(re.search("(?i)[kg]pc", name) for name in names):
        raise InputError(
            f"{table.path}: the header's units are mixed, or not in Mpc. Give `k_unit`: h/Mpc with P in (Mpc/h)^3, "
            "or 1/Mpc with P in Mpc^3."
        )
    return units.pop() if units else "h/Mpc"


def _stated_shot_noise(table: Table) -> str | None:
    """The phrases of SWIFT and of `halofit-lab measure`. Looser matching would be fooled by a "not"."""
    header = "\n".join(table.header)
    if "The shot-noise subtracted power" in header:
        return "subtracted"
    return "included" if "shot_noise=included" in header else None
