"""Which column of a measured spectrum holds what."""

import re
from collections.abc import Mapping

from halofit_lab.errors import InputError
from halofit_lab.io.tables.column_roles import Role, roles
from halofit_lab.io.tables.table import Table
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

    named_roles = roles(table.names)
    meanings = [_meaning(name, role) for name, role in zip(table.names, named_roles, strict=True)]
    for quantity in ("z", "k", "power", "delta2", "modes", "shot_noise", "reliable"):
        named = [index for index, meaning in enumerate(meanings) if meaning == quantity and index not in found.values()]
        named = [index for index in named if not named_roles[index].is_loose] or named
        if len(named) == 1 and not _has(found, quantity):
            found[quantity] = named[0]
        elif len(named) > 1 and not _has(found, quantity):
            raise InputError(f"{table.path} has several columns of {quantity}. Choose one with `columns`.")
    data = range(2) if table.values.shape[1] == 2 else table.data_columns
    if len(data) == 2 and "other" not in meanings:
        spare = [index for index in data if index not in found.values()]
        found |= dict(zip([quantity for quantity in ("k", "power") if not _has(found, quantity)], spare, strict=False))

    if not (_has(found, "k") and _has(found, "power")):
        raise InputError(
            f"{table.path} has columns {table.describe_columns()}, and does not show which are k and the measured "
            "power. Say so in the source, as in `columns: {k: 1, power: 2}`."
        )
    if table.names and any(named_roles[index].log for index in found.values()):
        raise InputError(f"{table.path} has logarithmic columns. Convert them to plain k and P.")
    return found


def _has(found: Mapping[str, int], quantity: str) -> bool:
    return bool(found.keys() & ({"power", "delta2"} if quantity in ("power", "delta2") else {quantity}))


def _meaning(name: str, role: Role) -> str:
    letters = re.sub(r"[\W_]", "", bare_name(name))
    for quantity, pattern in _MEASURED_NAMES.items():
        if re.fullmatch(pattern, letters):
            return quantity
    general = role.quantity
    if general == "nonlinear":
        return "delta2" if letters.startswith("delta") else "power"
    return "other" if "lin" in letters else general
