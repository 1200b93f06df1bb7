"""Reading a linear power spectrum: CAMB or CLASS output, or any text table of k and P."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from halofit_lab.arrays import FloatArray, IntArray
from halofit_lab.cosmology.spectra import K_LIMITS, POWER_LIMITS, TWO_PI_SQUARED, Tabulated
from halofit_lab.errors import InputError
from halofit_lab.io.tables.table import Table
from halofit_lab.io.tables.text_columns import Role, role, stated_redshifts, stated_unit, units_in_comments
from halofit_lab.io.tables.text_header import stated_values
from halofit_lab.io.tables.text_table import read_table

MIN_ROWS = 4
_Z_TOLERANCE = 1e-3
_MAX_LOGARITHM = 100


@dataclass(frozen=True)
class LinearTable:
    spectrum: Tabulated  # In h/Mpc and (Mpc/h)^3.
    z: float | None  # As given, else as the file states it.
    header: tuple[str, ...]
    reading: str  # How the file was understood, for the user to check.
    warnings: tuple[str, ...]


def read_linear_table(
    path: Path,
    *,
    columns: Sequence[int | str] | None = None,
    log: str | None = None,
    delta2: bool = False,
    k_unit: str | None = None,
    h: float | None = None,
    z: float | None = None,
) -> LinearTable:
    """The options are those of `halofit-lab predict`. What they leave open is taken from the header."""
    table = read_table(path)
    roles = [role(name) for name in table.names] or [Role("unknown", None)] * table.values.shape[1]
    k_index, p_index = _given_columns(table, columns) if columns else _find_columns(table, roles)
    warnings: list[str] = []
    rows, z = _select_redshift(table, roles, p_index, z, warnings)
    if roles[p_index].quantity == "nonlinear":
        warnings.append(f"the column {table.names[p_index]!r} is named as nonlinear, but halofit needs linear power.")

    delta2 = delta2 or roles[p_index].quantity == "delta2"
    k_log, p_log = (log or roles[index].log for index in (k_index, p_index))
    k = _values(table, k_index, rows, "k", k_log, K_LIMITS)
    power = _values(table, p_index, rows, "P", p_log, POWER_LIMITS)
    order = _ascending(table, rows, k)
    k, power = k[order], power[order]
    if delta2:
        power = TWO_PI_SQUARED * power / k**3

    k_unit = k_unit or _stated_k_unit(table, k_index, p_index)
    reading = (
        f"{_label('k', k_log)} in {k_unit} from column {k_index + 1} "
        f"and {_label('Delta^2' if delta2 else 'P', p_log)} from column {p_index + 1}"
    )
    if k_unit == "1/Mpc":
        h = _hubble(table, h)
        k, power = k / h, power * h**3
        reading += f" with h = {h:g}"
    elif h is not None:
        raise InputError(f"{path}: k is taken to be in h/Mpc, so h has no use. Add --k-unit 1/Mpc, or leave h out.")
    try:
        return LinearTable(Tabulated(k, power), z, table.header, reading, tuple(warnings))
    except InputError as error:
        raise InputError(f"{path}: after conversion to h/Mpc and (Mpc/h)^3, {error}") from None


def _given_columns(table: Table, columns: Sequence[int | str]) -> tuple[int, int]:
    indices = [table.index(column) for column in columns]
    if len(indices) != 2 or indices[0] == indices[1]:
        raise InputError(f"{table.path}: name two different columns, k and then P.")
    return indices[0], indices[1]


def _find_columns(table: Table, roles: list[Role]) -> tuple[int, int]:
    def named(quantity: str) -> list[int]:
        return [index for index, found in enumerate(roles) if found.quantity == quantity]

    k, power = named("k"), named("power") or named("delta2")
    if len(k) == len(power) == 1:
        return k[0], power[0]
    if len(roles) == 1:
        raise InputError(f"{table.where(0)} has one column. Give two, k and P, with one row per wavenumber.")
    if len(roles) == 2 and k != [1] and not named("other") and not named("z"):
        return 0, 1
    hint = ""
    if named("other") or len(roles) >= 6:
        hint = " It may hold transfer functions: if so, use CAMB's matterpower or CLASS's pk file instead."
    raise InputError(
        f"{table.path} has columns {table.describe_columns()}, and does not say which is the linear power.{hint} "
        "To choose, give --columns K P."
    )


def _select_redshift(
    table: Table, roles: list[Role], p_index: int, z: float | None, warnings: list[str]
) -> tuple[IntArray, float | None]:
    """The rows at one redshift, and that redshift."""
    rows = np.arange(len(table.values))
    z_column = next((index for index, found in enumerate(roles) if found.quantity == "z"), None)
    if z_column is not None:
        redshifts = table.column(z_column + 1)
        if not np.isfinite(redshifts).all():
            raise InputError(f"{table.where(int(np.isfinite(redshifts).argmin()))}: z is not finite. Correct the line.")
        stacked = np.unique(redshifts)
        nearest = float(stacked[0 if z is None else abs(stacked - z).argmin()])
        if len(stacked) > 1 if z is None else abs(nearest - z) > _Z_TOLERANCE:
            listed = ", ".join(f"{value:g}" for value in stacked[:30]) + ", ..." * (len(stacked) > 30)
            raise InputError(f"{table.path} holds spectra at z = {listed}. Choose one of them with --z.")
        return rows[redshifts == nearest], nearest

    own_name = table.names[p_index : p_index + 1] if len(roles) > 2 else ()  # As in "k P(z=0) P(z=1)".
    stated = stated_redshifts(own_name) or stated_redshifts(table.header)
    single = stated[0] if len(stated) == 1 else None
    if z is None and stated and single is None:
        raise InputError(f"{table.path}: the header mentions more than one redshift. Give the table's own with --z.")
    if z is not None and single is not None and abs(single - z) > _Z_TOLERANCE:
        warnings.append(
            f"z = {z:g} was given, but the header says z = {single:g}. The table is not rescaled: "
            "z must be the redshift that it is already at."
        )
    return rows, single if z is None else z


def _values(
    table: Table, index: int, rows: IntArray, name: str, log: str | None, limits: tuple[float, float]
) -> FloatArray:
    if log == "unknown":
        raise InputError(f"{table.path}: {table.names[index]!r} does not say its base. Give --log 10 or --log e.")
    written = table.column(index + 1)[rows]
    with np.errstate(over="ignore"):
        values = written if log is None else 10.0**written if log == "10" else np.exp(written)
    good = (values >= limits[0]) & (values <= limits[1])
    if not good.all():
        first = int(good.argmin())
        remedy = "Correct or remove the line." if log is None else "Check the line, and that it holds logarithms."
        if log is None and np.count_nonzero(written < 0) > 1 and abs(written).max() < _MAX_LOGARITHM:
            remedy = "If the columns are logarithmic, give --log 10 or --log e."
        raise InputError(
            f"{table.where(rows[first])}: {_label(name, log)} is {written[first]:g}, but {name} must be a positive "
            f"number from {limits[0]:g} to {limits[1]:g}. {remedy}"
        )
    return values


def _ascending(table: Table, rows: IntArray, k: FloatArray) -> IntArray:
    """The order that sorts the rows by k."""
    if len(k) < MIN_ROWS:
        raise InputError(f"{table.path}: the table is too short, with {len(k)} rows. Give at least {MIN_ROWS}.")
    order = np.argsort(k, kind="stable")
    repeats = np.flatnonzero(np.diff(np.log(k[order])) <= 0)
    if repeats.size:
        repeat = repeats[order[repeats + 1].argmin()]
        raise InputError(
            f"{table.where(rows[order[repeat + 1]])}: k = {k[order[repeat]]:g} is repeated from line "
            f"{table.lines[rows[order[repeat]]]}. Give each k once, at one redshift, or name a column z."
        )
    return order


def _stated_k_unit(table: Table, k_index: int, p_index: int) -> str:
    names = [table.names[k_index], table.names[p_index]] if table.names else []
    if any("kpc" in name.casefold() or "gpc" in name.casefold() for name in names):
        raise InputError(f"{table.path}: the columns {' and '.join(names)} are not in Mpc. Convert k to h/Mpc.")
    units = {unit for name in names if (unit := stated_unit(name))} or units_in_comments(table.header)
    if len(units) > 1:
        raise InputError(
            f"{table.path}: the header has units both with and without h. Give --k-unit h/Mpc if P is in (Mpc/h)^3, "
            "or --k-unit 1/Mpc if it is in Mpc^3; k must match."
        )
    return units.pop() if units else "h/Mpc"


def _hubble(table: Table, h: float | None) -> float:
    if h is None:
        stated = stated_values(table.header, "h")
        h = stated[0] if len(stated) == 1 else None
    if h is None:
        raise InputError(f"{table.path} has k in 1/Mpc, and h is needed to convert it. Give --h.")
    if not 0.1 <= h <= 2:
        raise InputError(f"h is {h:g}. Give --h as H0 / (100 km/s/Mpc), from 0.1 to 2.")
    return h


def _label(name: str, log: str | None) -> str:
    return name if log is None else f"log10 {name}" if log == "10" else f"ln {name}"
