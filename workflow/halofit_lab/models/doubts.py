"""Reasons to distrust a result, for one spectrum or for some of a batch."""

from typing import NamedTuple

import numpy as np

from halofit_lab.arrays import BoolArray

Where = bool | np.bool_ | BoolArray  # For one spectrum, or for each of a batch.


class Doubt(NamedTuple):
    text: str  # It omits whatever changes from call to call, so that Python shows it only once in a chain.
    where: Where = True


def anywhere(where: Where) -> bool:
    """Like np.any, which is slow on a single value."""
    return bool(where.any() if isinstance(where, np.ndarray) else where)
