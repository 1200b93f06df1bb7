"""Opening a snapshot of any known format: its particles, and what they mean."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

from halofit_lab.errors import InputError
from halofit_lab.io.snapshots.contents import TYPE_NAMES, Block, Contents
from halofit_lab.io.snapshots.gadget_binary import is_gadget_binary, read_gadget_binary
from halofit_lab.io.snapshots.hdf5 import read_hdf5
from halofit_lab.io.snapshots.lists import NPY_MAGIC, read_npy, read_text_list
from halofit_lab.io.snapshots.parts import locate, naming, read_all_parts
from halofit_lab.io.snapshots.units import length_scale
from halofit_lab.io.snapshots.via_pynbody import read_with_pynbody, tipsy_counts
from halofit_lab.power.particles import Chunk, ParticleStream, chunk_slices

_ARCHIVES = {b"\x1f\x8b": "gzip", b"PK\x03\x04": "zip or .npz", b"BZh": "bzip2", b"\xfd7zXZ": "xz"}
_PERIOD_ONE = "the positions are taken to have period 1, and --box to be its length"
_MOST_BOXES = 20  # Positions that were never wrapped stray this far at most. A wrong unit gives 1000.


@dataclass(frozen=True)
class SnapshotFile:
    particles: ParticleStream  # In the file's own unit.
    period: float  # The box in that unit.
    box: float  # In comoving Mpc/h if `physical`.
    physical: bool
    types: tuple[int, ...]
    redshift: float | None  # None, here and below, if the file does not say.
    omega_m: float | None
    omega_lambda: float | None
    hubble: float | None
    format: str
    files: tuple[Path, ...]
    notes: tuple[str, ...]  # What was assumed, for the user to check.

    @property
    def count(self) -> int:
        return self.particles.count


def open_snapshot(
    path: Path,
    *,
    box: float | None = None,
    length_unit: str | None = None,
    h: float | None = None,
    types: Sequence[int | str] | None = None,
) -> SnapshotFile:
    """Check a snapshot and settle its units. `box` is in `length_unit`; each option overrides the file."""
    with naming(path):
        if h is not None and not 0 < h <= 10:
            raise InputError(f"h is {h:g}. Give H0 in units of 100 km/s/Mpc, such as 0.7.")
        contents = _read_contents(locate(path))
        header = contents.header
        blocks = _select(contents, types)
        side = header.box if box is None else box
        if side is None:
            raise InputError("it does not give the size of its box. Pass --box, and --length-unit for its unit.")
        if not 1e-30 < side < 1e30:
            raise InputError(f"the box size is {side:g}, which cannot be right. Pass --box.")
        period = 1.0 if contents.in_box_units else side
        scale, unit_note = length_scale(contents, side, length_unit, h or header.hubble)
        notes = [unit_note, *(f"type {kind} holds tracers, which are left out" for kind in contents.tracers)]
        if side != header.box:
            notes += [_PERIOD_ONE] if contents.in_box_units else _check_extent(blocks, period)
        for option, given, own in (("--box", box, header.box), ("--h", h, header.hubble)):
            if given and own and not math.isclose(given, own, rel_tol=1e-6):
                notes.append(f"{option} {given:g} overrides the file's {own:g}")

    def chunks() -> Iterator[Chunk]:
        for block in blocks:
            for part in chunk_slices(block.count):
                yield block.positions(part), block.mass_of(part)

    return SnapshotFile(
        particles=ParticleStream(sum(block.count for block in blocks), chunks),
        period=period,
        box=side * (scale or 1),
        physical=scale is not None,
        types=tuple(sorted({block.type for block in blocks})),
        redshift=header.redshift,
        omega_m=header.omega_m,
        omega_lambda=header.omega_lambda,
        hubble=h or header.hubble,
        format=contents.format,
        files=tuple(contents.files),
        notes=tuple(notes),
    )


def _read_contents(path: Path) -> Contents:
    """The format is told from the first bytes, never from the name."""
    if path.is_dir():
        return read_with_pynbody(path, None)
    with path.open("rb") as stream:
        start = stream.read(1024)
    if not start:
        raise InputError("the file is empty. Copy it again.")
    if h5py.is_hdf5(path):
        return read_all_parts(path, read_hdf5)
    if start.startswith(NPY_MAGIC):
        return read_npy(path)
    for magic, name in _ARCHIVES.items():
        if start.startswith(magic):
            raise InputError(f"it is a {name} archive. Unpack it first.")
    if _looks_like_text(start):
        return read_text_list(path)
    if is_gadget_binary(start):
        return read_all_parts(path, read_gadget_binary)
    if tipsy := tipsy_counts(start):
        return read_with_pynbody(path, tipsy)
    raise InputError("it is not GADGET (format 1 or 2), HDF5, tipsy, .npy or text. Check the path, or convert it.")


def _looks_like_text(start: bytes) -> bool:
    """Zero bytes may pad UTF-16 or UTF-32, but not fill a character, and text has no other control characters."""
    return b"\0" * 4 not in start and not any(0 < byte < 9 for byte in start[:256])


def _select(contents: Contents, types: Sequence[int | str] | None) -> list[Block]:
    present = sorted({block.type for block in contents.blocks if block.count})
    if not present:
        raise InputError("it holds no particles. Give a snapshot, not a group catalogue or an empty part.")
    wanted = set(map(_type_number, types)) if types else set(present)
    if missing := sorted(wanted - set(present)):
        raise InputError(
            f"it has no particles of type {describe_types(missing)}. Choose --types from {describe_types(present)}."
        )
    blocks = [block for block in contents.blocks if block.type in wanted]
    if len(wanted) > 1 and (massless := [block.type for block in blocks if block.masses is None]):
        raise InputError(
            f"it gives no masses for type {massless[0]}, so types cannot be mixed. Choose one with --types."
        )
    return blocks


def _type_number(name: int | str) -> int:
    text = str(name).casefold().removeprefix("parttype")
    if text in TYPE_NAMES:
        return TYPE_NAMES[text]
    if not (text.isdecimal() and len(text) < 3):
        raise InputError(f"{name!r} is not a particle type. Give --types as numbers, or as {', '.join(TYPE_NAMES)}.")
    return int(text)


def describe_types(types: Sequence[int]) -> str:
    names = {number: f" ({name})" for name, number in TYPE_NAMES.items()}
    return ", ".join(f"{kind}{names.get(kind, '')}" for kind in types)


def _check_extent(blocks: Sequence[Block], box: float) -> list[str]:
    """A box typed in another unit than the positions would fold or empty the volume without a sign."""
    ends = [float(end(chunk)) for block in blocks for chunk in block.position_chunks() for end in (np.min, np.max)]
    if not all(map(math.isfinite, ends)):
        return []  # The estimator refuses these.
    low, high = min(ends), max(ends)
    found = f"the positions run from {low:.6g} to {high:.6g}, but the box is {box:g}"
    if high - low > _MOST_BOXES * box:
        raise InputError(f"{found}. Give --box in the unit of the positions, and name that unit with --length-unit.")
    return [] if 0.9 < (high - low) / box < 1.1 else [f"warning: {found}; --box must be in the unit of the positions"]
