"""The parameter file of a tipsy snapshot, which alone has its box, units and cosmology.

Nothing ties the two files together, so each `*.param` nearby is tested against the particles.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from halofit_lab.errors import InputError
from halofit_lab.io.snapshots.contents import Contents, Header, LengthUnit, stated
from halofit_lab.io.snapshots.units import Density
from halofit_lab.io.text import read_text

_MAX_BYTES = 2**20
_SETTING = re.compile(r"^[ \t]*(\w+)[ \t]*=([^#\n]*)", re.MULTILINE)
_NEWTON = 4.300917e-6  # kpc (km/s)^2 / Msun.


class _Candidate(NamedTuple):
    path: Path
    header: Header
    run: str | None  # The name that it gives to its snapshots.


def with_parameters(contents: Contents, extent: float, redshift: float | None) -> Contents:
    """`extent` is how far the positions spread, and `redshift` what the file's time means if it is a scale factor."""
    snapshot = contents.parts[0]
    folder = snapshot.absolute().parent
    candidates, notes = [], []
    for path in sorted(folder.glob("*.param")) + sorted(folder.parent.glob("*.param")):
        try:
            if candidate := _read(path, extent, redshift):
                candidates.append(candidate)
        except InputError as error:
            notes.append(f"warning: {path} is ignored: {error}")

    def names_it(candidate: _Candidate) -> bool:
        return candidate.run is not None and snapshot.name.startswith(f"{candidate.run}.")

    def evidence(candidate: _Candidate) -> tuple[bool, bool, bool, bool]:
        header = candidate.header
        weighs_right = Density(replace(contents, header=header), header.box or 0).fit(header.units[0]) is not None
        return names_it(candidate), weighs_right, candidate.run is None, candidate.path.parent == folder

    if not candidates:
        return replace(contents, notes=notes)
    ranks = list(map(evidence, candidates))
    best, *equals = (candidate for candidate, rank in zip(candidates, ranks, strict=True) if rank == max(ranks))
    if rival := next((other for other in equals if other.header != best.header), None):
        return replace(contents, notes=[f"warning: {best.path} and {rival.path} disagree, so neither is used"])
    doubts = [f"it names its snapshots {best.run!r}"] * (best.run is not None and not names_it(best))
    doubts += ["the masses do not give its dOmega0"] * (not max(ranks)[1])
    note = f"the box, units and cosmology are from {best.path}"
    if doubts:
        note = f"warning: {note}, but {' and '.join(doubts)}; if it is another run's, pass --box, --length-unit and --h"
    return replace(contents, header=best.header, period=best.header.box, companions=[best.path], notes=[note])


def _read(path: Path, extent: float, redshift: float | None) -> _Candidate | None:
    """None if the file is another program's, or not that of a cosmological run with units."""
    text = read_text(path, _MAX_BYTES, legacy=True) if path.is_file() else ""
    settings = {name: value.strip(" \t;\"'") for name, value in _SETTING.findall(text)}
    if not {"bComove", "dKpcUnit", "dMsolUnit", "dHubble0", "dOmega0"} <= set(settings):
        return None
    if not _number(settings, "bComove"):
        return None
    period = _positive(settings, "dPeriod") if "dPeriod" in settings else 1.0
    sides = [_positive(settings, name) for name in ("dxPeriod", "dyPeriod", "dzPeriod") if name in settings]
    if sides and (len(set(sides)) > 1 or (len(sides) < 3 and sides[0] != period)):
        raise InputError("its box is not a cube")
    period = sides[0] if sides else period
    if not 0.5 < extent / period < 1.5:
        raise InputError(f"its period is {period:g}, but the positions span {extent:.4g}")
    kiloparsecs, solar_masses = _positive(settings, "dKpcUnit"), _positive(settings, "dMsolUnit")
    km_per_s = math.sqrt(_NEWTON * solar_masses / kiloparsecs)  # G = 1 sets the unit of velocity.
    h = 10 * _positive(settings, "dHubble0") * km_per_s / kiloparsecs
    omega_lambda = _number(settings, "dLambda") if "dLambda" in settings else 0.0
    header = Header(box=period, units=(LengthUnit(kiloparsecs / 1000, per_h=False),), mass_unit=solar_masses / 1e10)
    header = header.with_cosmology(_positive(settings, "dOmega0"), omega_lambda, h, redshift)
    return _Candidate(path, header, settings.get("achOutName", "").rpartition("/")[2] or None)


def _number(settings: Mapping[str, str], name: str) -> float:
    try:
        return float({"true": "1", "false": "0"}.get(text := settings[name].casefold(), text))
    except ValueError:
        raise InputError(f"its {name} is {settings[name][:40]!r}, not a number") from None


def _positive(settings: Mapping[str, str], name: str) -> float:
    if (value := stated(_number(settings, name), name)) is None:
        raise InputError(f"its {name} is 0")
    return value
