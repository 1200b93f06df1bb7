"""Tipsy files, as PKDGRAV, Gasoline and ChaNGa write them: a header, then a record for each particle."""

import struct
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from halofit_lab.errors import InputError
from halofit_lab.io.snapshots.contents import TYPE_NAMES, Block, Contents, Header
from halofit_lab.io.snapshots.tipsy_parameters import with_parameters

# After the mass, the position and the velocity, each kind has this many more numbers in single precision.
_FURTHER_FIELDS = {"gas": 5, "dm": 2, "stars": 4}
_PRECISIONS = ((4, 4), (8, 4), (8, 8))  # Bytes in a component of the position, and of the velocity.
_HEADER_BYTES = (32, 28)  # With and without padding.


def is_tipsy(start: bytes) -> bool:
    return _header(start) is not None


def read_tipsy(path: Path) -> Contents:
    with path.open("rb") as stream:
        header = _header(stream.read(32))
    assert header
    order, time, counts = header
    blocks = _blocks(path, order, counts)
    extent = _extent(blocks)
    # Without its parameter file, a cosmological snapshot shows only as a box of period 1, whose time is a.
    periodic = 0.9 < extent < 1.5
    redshift = 1 / time - 1 if 1e-8 < time < 1e8 else None
    alone = Header().with_cosmology(None, None, None, redshift if periodic and time <= 1 else None)
    contents = with_parameters(Contents("tipsy", alone, blocks, [path]), extent, redshift)
    return contents if contents.period or not periodic else replace(contents, period=1.0)


def _header(start: bytes) -> tuple[str, float, Sequence[int]] | None:
    """The byte order, the time, and the numbers of gas, dark and star particles."""
    for order in "><" if len(start) >= 28 else "":
        time, total, dimensions, *counts = struct.unpack_from(order + "d5I", start)
        if dimensions == 3 and total == sum(counts) > 0:
            return order, time, counts
    return None


def _blocks(path: Path, order: str, counts: Sequence[int]) -> list[Block]:
    offset, records = _layout(order, counts, path.stat().st_size)
    blocks = []
    for name, count, record in zip(_FURTHER_FIELDS, counts, records, strict=True):
        if count:
            rows = np.memmap(path, record, "r", offset, count)
            blocks.append(Block(TYPE_NAMES[name], count, rows["position"].__getitem__, rows["mass"].__getitem__))
        offset += count * record.itemsize
    return blocks


def _layout(order: str, counts: Sequence[int], size: int) -> tuple[int, list[np.dtype]]:
    """Where the particles start, and each kind's record. Only the file's size tells the precision."""
    for position, velocity in _PRECISIONS:
        common = [("mass", f"{order}f4"), ("position", f"{order}f{position}", (3,))]
        records = [np.dtype([*common, ("rest", f"V{3 * velocity + 4 * more}")]) for more in _FURTHER_FIELDS.values()]
        offset = size - sum(count * record.itemsize for count, record in zip(counts, records, strict=True))
        if offset in _HEADER_BYTES:
            return offset, records
    raise InputError(
        f"this tipsy file has {size} bytes, which does not suit its {sum(counts)} particles, so it is truncated or "
        "damaged. Copy it again."
    )


def _extent(blocks: Sequence[Block]) -> float:
    """The longest side of the smallest box around the particles. NaN if a position is."""
    chunks = (chunk for block in blocks for chunk in block.position_chunks())
    with np.errstate(all="ignore"):
        corners = [corner for chunk in chunks for corner in (chunk.min(axis=0), chunk.max(axis=0))]
        return float(np.ptp(np.array(corners, dtype=float), axis=0).max())
