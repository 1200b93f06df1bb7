"""The JSON in which nbodykit saves binned power, read as a table."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from halofit_lab.errors import InputError
from halofit_lab.io.tables.table import Table


class _BinTable(Table):
    def where(self, row: int) -> str:
        return f"{self.path}, bin {self.lines[row]}"


def nbodykit_table(path: Path, text: str) -> Table:
    """Reads `FFTPower.save` and `BinnedStatistic.to_json`. Complex columns give their real part."""
    try:
        document = json.loads(text, object_hook=_real_part)
        binned = document.get("power", document)
        if binned["dims"] != ["k"]:
            raise InputError(f"{path} is binned in more than k. Measure the power with mode='1d'.")
        names = [str(name) for name, _ in binned["data"]["__dtype__"]]
        values = np.array(binned["data"]["__data__"], dtype=float).reshape(binned["data"]["__shape__"][0], len(names))
        if (shot_noise := binned.get("attrs", {}).get("shotnoise")) is not None:
            names, values = [*names, "shot_noise"], np.column_stack([values, np.full(len(values), float(shot_noise))])
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError(
            f"{path} is not nbodykit's JSON of binned power, or is damaged. Give a text table with columns k and P."
        ) from None
    return _BinTable(path, values, np.arange(1, len(values) + 1), tuple(names))


def _real_part(node: dict[str, Any]) -> Any:
    return node["__complex__"][0] if "__complex__" in node else node
