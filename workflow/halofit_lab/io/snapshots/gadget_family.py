"""The formats that hold velocities and a cosmology as well as positions: GADGET's binaries, and HDF5."""

from pathlib import Path

import h5py

from halofit_lab.errors import InputError
from halofit_lab.io.snapshots.contents import Contents
from halofit_lab.io.snapshots.gadget_binary import is_gadget_binary, read_gadget_binary
from halofit_lab.io.snapshots.hdf5 import read_hdf5
from halofit_lab.io.snapshots.parts import read_all_parts


def first_bytes(path: Path) -> bytes:
    """A format is told from these, never from the file's name."""
    with path.open("rb") as stream:
        start = stream.read(1024)
    if not start:
        raise InputError("the file is empty. Copy it again.")
    return start


def read_gadget_family(path: Path) -> Contents | None:
    """The snapshot that the file `path` is part of, or None if it has another format."""
    if h5py.is_hdf5(path):
        return read_all_parts(path, read_hdf5)
    start = first_bytes(path)
    # In UTF-32, "x" is the size of a GADGET-4 header.
    return read_all_parts(path, read_gadget_binary) if is_gadget_binary(start) and not is_text(start) else None


def is_text(start: bytes) -> bool:
    """Zero bytes may pad UTF-16 or UTF-32, but not fill a character, and text has no other control characters."""
    return b"\0" * 4 not in start and not any(0 < byte < 9 for byte in start[:256])
