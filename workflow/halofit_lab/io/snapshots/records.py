"""The Fortran records of a GADGET binary file: a length, that many bytes, and the length again."""

import struct
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from halofit_lab.errors import InputError
from halofit_lab.io.snapshots.contents import Reader

_MOST_BLOCKS = 500
_LABEL_BYTES = 8


@dataclass(frozen=True)
class Record:
    path: Path
    order: str  # "<" or ">".
    name: str
    start: int
    size: int

    def reader(self, total: int, first: int, shape: tuple[int, ...], kind: str = "f") -> Reader:
        """Reads particles from number `first` on, out of `total` that each have `shape` numbers of `kind`."""
        per_particle = int(np.prod(shape))
        width, remainder = divmod(self.size, total * per_particle)
        if remainder or width not in (4, 8):
            raise InputError(
                f"its {self.name} block has {self.size} bytes, which does not suit the header's {total} particles. "
                "The file is damaged, or its blocks are not in GADGET's order: write it as format 2 or HDF5."
            )

        def read(part: slice) -> np.ndarray:
            offset = self.start + (first + part.start) * per_particle * width
            count = (part.stop - part.start) * per_particle
            values = np.fromfile(self.path, f"{self.order}{kind}{width}", count, offset=offset)
            if len(values) < count:
                raise InputError(f"{self.path.name} shrank while it was read. Wait until it is written.")
            return values.reshape(-1, *shape)

        return read


def byte_order(start: bytes, header_sizes: set[int]) -> str | None:
    """The byte order of a file that opens with a header record or its label; None for any other file."""
    for order in "<>":
        if len(start) >= 8:
            (size,) = struct.unpack_from(order + "I", start)
            if size in header_sizes or (size == _LABEL_BYTES and start[4:8] == b"HEAD"):
                return order
    return None


def is_labelled(start: bytes) -> bool:
    """Whether this is format 2, in which a short record names each block."""
    return start[4:8] == b"HEAD"


def walk(path: Path, order: str, names: list[str] | None, limit: int = _MOST_BLOCKS) -> list[Record]:
    """The file's blocks, each checked to be whole. `names` gives those of format 1, in order."""
    end = path.stat().st_size
    records: list[Record] = []
    with path.open("rb") as stream:
        while stream.tell() < end and len(records) < limit:
            name = names[len(records)] if names and len(records) < len(names) else f"number {len(records) + 1}"
            if names is None:
                start, size = _skip(stream, order, end, f"the label of block {name}")
                stream.seek(start)
                label = stream.read(4)
                if size != _LABEL_BYTES or not label.isascii() or not label.decode().isprintable():
                    raise InputError(f"block {name} has no label, so the file is damaged. Copy it again.")
                name = label.decode().strip()
                stream.seek(start + size + 4)
            records.append(Record(path, order, name, *_skip(stream, order, end, f"block {name}")))
    return records


def _skip(stream: BinaryIO, order: str, end: int, what: str) -> tuple[int, int]:
    """Pass over one record. Returns where its data start, and their size."""
    marker = stream.read(4)
    start = stream.tell()
    size = struct.unpack(order + "I", marker)[0] if len(marker) == 4 else end
    if start + size + 4 > end:
        raise InputError(f"it is truncated in {what}. Copy the file again.")
    for whole in range(size, end - start - 3, 2**32):  # The marker of a block over 4 GiB wraps around.
        stream.seek(start + whole)
        if stream.read(4) == marker:
            return start, whole
    raise InputError(f"the record markers of {what} disagree, so the file is damaged. Copy it again.")
