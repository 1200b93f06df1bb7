"""Plain lists of positions: a NumPy array, or a text table."""

import re
from pathlib import Path

import numpy as np
import psutil

from halofit_lab.errors import InputError
from halofit_lab.io.snapshots.contents import Block, Contents, Header, LengthUnit
from halofit_lab.io.snapshots.units import LENGTH_UNITS
from halofit_lab.io.tables.text_header import bare_name
from halofit_lab.io.tables.text_table import TextTable, read_table

NPY_MAGIC = b"\x93NUMPY"
MAX_TEXT_LINES = 20_000_000  # 256^3 particles fit. A text list is held in memory.
MAX_TEXT_BYTES = 2**31

_MEMORY_PER_BYTE = 8  # Of text, while it is parsed.
_MASS_NAMES = ("m", "mass", "masses", "weight")
_DECORATION = re.compile(r"^pos(ition)?_?|_?pos(ition)?$")  # As in pos_x.


def read_npy(path: Path) -> Contents:
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except Exception as error:  # A damaged header fails inside Python's own parser, in many ways.
        cause = " ".join(str(error).split())[:100]
        raise InputError(f"the .npy file is damaged, truncated or not numeric ({cause}). Save it again.") from None
    if array.ndim != 2 or 3 not in array.shape or array.dtype.kind not in "fiu":
        raise InputError(f"it holds {array.dtype} shaped {array.shape}. Save the positions alone, shaped (N, 3).")
    if array.offset + array.nbytes != path.stat().st_size:
        raise InputError("the .npy file is longer than its header says. Save one array in it.")
    positions = array if array.shape[1] == 3 else array.T
    return Contents("NumPy array", Header(), [Block(1, len(positions), positions.__getitem__, None)], [path], bare=True)


def read_text_list(path: Path) -> Contents:
    most = min(MAX_TEXT_BYTES, psutil.virtual_memory().available // _MEMORY_PER_BYTE)
    if path.stat().st_size > most:
        raise InputError(f"a text list can have {most / 2**20:.0f} MiB here. Save it as .npy, which has no limit.")
    table = read_table(path, max_lines=MAX_TEXT_LINES, max_bytes=most)
    names = [_DECORATION.sub("", bare_name(name)) for name in table.names]
    named = all(names.count(axis) == 1 for axis in "xyz")
    weights = [index for index, name in enumerate(names) if name in _MASS_NAMES]
    if not named and (table.values.shape[1] != 3 or weights or {"k", "id"} & set(names)):
        raise InputError(
            f"it has {table.values.shape[1]} columns, and which are the positions is ambiguous. "
            "Give just those three, or a header row that names x, y, z and, if there is one, mass."
        )
    axes = [names.index(axis) for axis in "xyz"] if named else [0, 1, 2]
    positions = np.column_stack([_finite(table, index) for index in axes])
    if len(weights) > 1:
        raise InputError(f"columns {weights[0] + 1} and {weights[1] + 1} could both be the mass. Rename one.")
    masses = _finite(table, weights[0], least=0).__getitem__ if weights else None
    header = Header(unit=_stated_unit([table.names[index] for index in axes] if names else []))
    return Contents("text list", header, [Block(1, len(positions), positions.__getitem__, masses)], [path], bare=True)


def _stated_unit(names: list[str]) -> LengthUnit | None:
    """The unit in names such as "x [Mpc/h]"."""
    spelled = {re.sub(r"^\w+|[\s\[\]()]", "", name).casefold() for name in names} - {""}
    if len(spelled) > 1:
        raise InputError(f"its positions are in different units ({', '.join(names)}). Give them all in one.")
    return next((unit for name, unit in LENGTH_UNITS.items() if name.casefold() in spelled), None)


def _finite(table: TextTable, index: int, least: float = -np.inf) -> np.ndarray:
    values = table.column(index + 1)
    if len(bad := np.flatnonzero(~np.isfinite(values) | (values < least))):
        raise InputError(f"{table.where(bad[0])}: column {index + 1} is {values[bad[0]]}. Correct or remove the line.")
    return values
