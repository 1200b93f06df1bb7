"""Which of a list's named columns or arrays are the positions and the masses."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from halofit_lab.errors import InputError
from halofit_lab.io.snapshots.contents import LengthUnit
from halofit_lab.io.snapshots.units import KPC, KPC_H, MPC, MPC_H
from halofit_lab.io.tables.text_header import bare_name

_POSITION = r"pos(ition)?s?|coord(inate)?s?"
_DECORATION = re.compile(rf"^(particle[_ ]?)?({_POSITION})[_ .]?|[_ ]?({_POSITION})$")  # As in pos_x.
_MASS = re.compile(r"m|(p|part|particle)?[_ ]?(mass|masses|weights?)")
_PERHAPS_MASS = re.compile(r"mass|weight|^wg?t?$|^(log\w*?)?m(_|\d|vir|tot|halo|star|gas|dm|p$|part|sun)")
_SPELLINGS = {
    MPC_H: r"c?mpc(/h|h-1)|h-1c?mpc",
    KPC_H: r"c?kpc(/h|h-1)|h-1c?kpc",
    MPC: "c?mpc",
    KPC: "c?kpc",
}


class Columns(NamedTuple):
    axes: list[int] | None  # Of x, y and z, if all three are named.
    mass: int | None
    notes: list[str]


def find_columns(names: Sequence[str]) -> Columns:
    bare = [_DECORATION.sub("", bare_name(name)) for name in names]
    axes = [bare.index(axis) for axis in "xyz"] if all(bare.count(axis) == 1 for axis in "xyz") else None
    masses = [index for index, name in enumerate(bare) if _MASS.fullmatch(name)]
    if len(masses) > 1:
        first, second = (names[index] for index in masses[:2])
        raise InputError(f"{first!r} and {second!r} could both be the mass. Rename one.")
    if masses:
        return Columns(axes, masses[0], [f"the masses are from {names[masses[0]]!r}"])
    doubts = [
        f"warning: {name!r} might be a mass, but the particles are weighted equally; to use it, name it 'mass'"
        for name, plain in zip(names, bare, strict=True)
        if _PERHAPS_MASS.search(plain)
    ]
    return Columns(axes, None, doubts)


def stated_units(names: Sequence[str]) -> tuple[LengthUnit, ...]:
    """The unit in the names of the positions, such as "x [Mpc/h]", if there is one."""
    tails = (name.casefold().strip().removeprefix(bare_name(name)).replace("⁻¹", "-1") for name in names)
    spelled = {re.sub(r"^\s*in\b|\\(rm|mathrm|,)|[\s\[\](){}$^*]", "", tail) for tail in tails} - {""}
    found = {next((unit for unit, form in _SPELLINGS.items() if re.fullmatch(form, word)), word) for word in spelled}
    if len(found) > 1:
        raise InputError(f"its positions are in different units ({', '.join(names)}). Give them all in one.")
    return tuple(unit for unit in found if isinstance(unit, LengthUnit))
