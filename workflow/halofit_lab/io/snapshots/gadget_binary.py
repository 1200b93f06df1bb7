"""GADGET's formats 1 and 2, in either byte order and precision, with the classic header or GADGET-4's."""

from functools import partial
from pathlib import Path

import numpy as np

from halofit_lab.errors import InputError
from halofit_lab.io.snapshots.contents import Block, Contents, Header, Reader, on_demand, stated
from halofit_lab.io.snapshots.records import Record, byte_order, is_labelled, walk

_CLASSIC = np.dtype(
    [
        ("counts", "u4", 6),
        ("masses", "f8", 6),
        ("time", "f8"),
        ("redshift", "f8"),
        ("star_formation_flags", "i4", 2),
        ("totals", "u4", 6),
        ("cooling_flag", "i4"),
        ("files", "i4"),
        ("box", "f8"),
        ("omega_m", "f8"),
        ("omega_lambda", "f8"),
        ("hubble", "f8"),
        ("star_flags", "i4", 2),
        ("high_words", "u4", 6),
        ("unused", "V64"),
    ]
)


def _gadget4_layout(types: int) -> np.dtype:
    per_type = [(name, kind, (types,)) for name, kind in (("counts", "u8"), ("totals", "u8"), ("masses", "f8"))]
    return np.dtype([*per_type, ("time", "f8"), ("redshift", "f8"), ("box", "f8"), ("files", "i4"), ("unused", "V20")])


_LAYOUTS = {layout.itemsize: layout for layout in (*map(_gadget4_layout, range(2, 9)), _CLASSIC)}


def is_gadget_binary(start: bytes) -> bool:
    return byte_order(start, set(_LAYOUTS)) is not None


def read_gadget_binary(path: Path) -> Contents:
    with path.open("rb") as stream:
        start = stream.read(8)
    order = byte_order(start, set(_LAYOUTS))
    if order is None:
        raise InputError("it does not start with a GADGET header. Copy the file again.")
    labelled = is_labelled(start)
    fields = _header_fields(walk(path, order, None if labelled else ["HEAD"], limit=1)[0])
    counts = [int(count) for count in fields["counts"]]
    masses = [stated(mass, "a particle mass") if n else None for n, mass in zip(counts, fields["masses"], strict=True)]
    unlisted = [0 if mass else count for count, mass in zip(counts, masses, strict=True)]
    names = ["HEAD", "POS", "VEL", "ID", *["MASS"] * any(unlisted)]
    records = {record.name: record for record in walk(path, order, None if labelled else names)}

    def reader(name: str, kind: int, shape: tuple[int, ...], per_type: list[int] = counts) -> Reader:
        if name not in records:
            raise InputError(f"its {name} block is missing, so it is truncated. Copy the file again.")
        return records[name].reader(sum(per_type), sum(per_type[:kind]), shape, "u" if name == "ID" else "f")

    blocks = [
        Block(
            kind,
            count,
            positions=reader("POS", kind, (3,)),
            masses=masses[kind] or reader("MASS", kind, (), unlisted),
            velocities=on_demand(partial(reader, "VEL", kind, (3,))),
            ids=on_demand(partial(reader, "ID", kind, ())) if "ID" in records else None,
        )
        for kind, count in enumerate(counts)
        if count
    ]
    # Time is the scale factor only in a cosmological run.
    expanding = fields["redshift"] != 0 or abs(fields["time"] - 1) < 1e-6
    epoch = (fields["redshift"], fields["time"]) if expanding else (None, None)
    header = Header(box=stated(fields["box"], "BoxSize"), files=max(1, fields["files"]), totals=tuple(fields["totals"]))
    header = header.with_cosmology(fields.get("omega_m"), fields.get("omega_lambda"), fields.get("hubble"), *epoch)
    return Contents(f"GADGET format {1 + labelled}", header, blocks, [path], high_words=fields.get("high_words", ()))


def _header_fields(record: Record) -> dict:
    if record.size not in _LAYOUTS:
        raise InputError(f"its header has {record.size} bytes, which no GADGET writes. Convert it to HDF5.")
    layout = _LAYOUTS[record.size].newbyteorder(">" if record.order == ">" else "<")
    values = np.fromfile(record.path, layout, 1, offset=record.start)[0]
    return {name: values[name].tolist() for name in layout.names or ()}
