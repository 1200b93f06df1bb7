"""Which column of a measured spectrum holds what."""

import re
from collections.abc import Mapping

from halofit_lab.errors import InputError
from halofit_lab.io.tables.table import Table
from halofit_lab.io.tables.text_columns import role
from halofit_lab.io.tables.text_header import bare_name

_MEASURED_NAMES = {
    "power": r"(p|pk|power)(raw|measured|sim|tot|total)k?",
    "modes": r"(n|num)?modes",
    "shot_noise": r"p?(shot|noise|shotnoise)",
    "reliable": "reliable",  # `halofit-lab measure` marks aliased rows with 0.
}


def find_columns(table: Table, given: Mapping[str, int | str]) -> dict[str, int]:
    """The positions of k, of power or delta2, and of any others that are of use. `given` overrides the header."""
    found = {quantity: table.index(column) for quantity, column in given.items()}
    if len(set(found.values())) < len(found) or {"power", "delta2"} <= found.keys():
        raise InputError(f"{table.path}: `columns` must name different columns, and only one of power and delta2.")

    meanings = [_meaning(name) for name in table.names]
    for quantity in ("z", "k", "power", "delta2", "modes", "shot_noise", "reliable"):
        named = [index for index, meaning in enumerate(meanings) if meaning == quantity and index not in found.values()]
        if len(named) == 1 and not _has(found, quantity):
            found[quantity] = named[0]
        elif len(named) > 1 and not _has(found, quantity):
            raise InputError(f"{table.path} has several columns of {quantity}. Choose one with `columns`.")
    if table.values.shape[1] == 2 and "other" not in meanings:
        spare = [index for index in (0, 1) if index not in found.values()]
        found |= dict(zip([quantity for quantity in ("k", "power") if not _has(found, quantity)], spare, strict=False))

    if not (_has(found, "k") and _has(found, "power")):
        raise InputError(
            f"{table.path} has columns {table.describe_columns()}, and does not show which are k and the measured "
            "power. Say so in the source, as in `columns: {k: 1, power: 2}`."
        )
    if table.names and any(role(table.names[index]).log for index in found.values()):
        raise InputError(f"{table.path} has logarithmic columns. Convert them to plain k and P.")
    return found


def _has(found: Mapping[str, int], quantity: str) -> bool:
    return bool(found.keys() & ({"power", "delta2"} if quantity in ("power", "delta2") else {quantity}))


def _meaning(name: str) -> str:
    letters = re.sub(r"[\W_]", "", bare_name(name))
    for quantity, pattern in _MEASURED_NAMES.items():
        if re.fullmatch(pattern, letters):
            return quantity
    general = role(name).quantity
    if general == "nonlinear":
        return "delta2" if letters.startswith("delta") else "power"
    return "other" if "lin" in letters else general
