"""The HDF5 snapshots of GADGET-2, -3 and -4, AREPO and SWIFT, and our own."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np

from halofit_lab.errors import InputError
from halofit_lab.io.snapshots.contents import Block, Contents, Reader, stated
from halofit_lab.io.snapshots.hdf5_header import Attributes, read_header

_MASS_NAMES = ("Masses", "Mass", "DynamicalMasses")
_TRACER_NAMES = ("TracerID", "ParentID")  # AREPO's tracers have no mass, and no position of their own.


def read_hdf5(path: Path) -> Contents:
    with _opened(path) as file:
        if "Header" not in file:
            raise InputError("it is HDF5, but has no Header group. Give a GADGET, AREPO or SWIFT snapshot.")
        attributes = Attributes(file["Header"])
        counts = dict(enumerate(attributes.counts("NumPart_ThisFile")))
        table = dict(enumerate(attributes.array("MassTable").astype(float).tolist()))
        present = {int(match[1]) for name in file if (match := re.fullmatch(r"PartType(0|[1-9]\d?)", str(name)))}
        blocks, tracers, coordinates = [], [], None
        for kind in sorted(present | {kind for kind, count in counts.items() if count}):
            group = file.get(f"PartType{kind}", {})
            if "Coordinates" not in group:
                if any(name in group for name in _TRACER_NAMES):
                    tracers.append(kind)
                elif counts.get(kind):
                    raise InputError(f"PartType{kind}/Coordinates is missing. Give a whole snapshot.")
                continue
            count = len(group["Coordinates"])
            if (counts.get(kind, count) - count) % 2**32:
                raise InputError(
                    f"its header counts {counts[kind]} particles of type {kind}, but it holds {count}. Write it again."
                )
            if count:
                coordinates = group["Coordinates"]
                mass_name = next((name for name in _MASS_NAMES if name in group), None)
                masses = _reader(path, group[mass_name], (count,)) if mass_name else stated(table.get(kind), "a mass")
                blocks.append(Block(kind, count, _reader(path, coordinates, (count, 3)), masses))
        high_words = attributes.counts("NumPart_Total_HighWord")
        return Contents("HDF5", read_header(file, coordinates), blocks, [path], high_words, tracers=tracers)


@contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    try:
        with h5py.File(path, "r", locking="best-effort") as file:
            yield file
    except InputError:
        raise
    except Exception as error:  # h5py reports a damaged file with errors of almost any class.
        cause = " ".join(str(error).split())[:200]
        raise InputError(f"the HDF5 file is damaged or truncated ({cause}). Copy it again.") from None


def _reader(path: Path, dataset: h5py.Dataset, shape: tuple[int, ...]) -> Reader:
    name = dataset.name
    if dataset.shape != shape or dataset.dtype.kind not in "fiu":
        raise InputError(f"{name} is {dataset.dtype} shaped {dataset.shape}, not numbers shaped {shape}. Rewrite it.")
    _require_stored(path, dataset)

    def read(part: slice) -> np.ndarray:
        with _opened(path) as file:
            return file[name][part]

    return read


def _require_stored(path: Path, dataset: h5py.Dataset) -> None:
    """HDF5 silently gives zeros for data that were never written, or that lie in a missing file."""
    if dataset.is_virtual:
        for source in {source.file_name for source in dataset.virtual_sources()} - {"."}:
            if not (path.parent / source).is_file():
                raise InputError(f"its particles are in {source}, which is missing. Put every part in one folder.")
            with _opened(path.parent / source):
                pass
        return
    if dataset.chunks:
        needed = np.prod([-(-side // chunk) for side, chunk in zip(dataset.shape, dataset.chunks, strict=True)])
        whole = dataset.id.get_num_chunks() >= needed
    else:
        whole = dataset.id.get_storage_size() >= dataset.nbytes
    if not whole:
        raise InputError(f"{dataset.name} was not written to its end. Write the snapshot again.")
