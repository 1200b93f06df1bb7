"""Read the numbers in the tables of the README and the manual."""

import re

import numpy as np
import pytest

from support.checkouts import REPOSITORY

NUMBER = re.compile(r"(?<![\w-])([-+]?\d+(?:\.(\d+))?)(%?)")


def row(text, *labels):
    """The cells of the one table row that has every label, with the first in its first cell."""
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines() if line.startswith("|")]
    (found,) = (cells for cells in rows if labels[0] in cells[0] and all(label in cells for label in labels[1:]))
    return found


def assert_rounded(cells, values):
    """The numbers in the cells are the finite values, to the digits that are printed."""
    values = [value for value in values if np.isfinite(value)]
    for (number, decimals, percent), value in zip(NUMBER.findall(" ".join(cells)), values, strict=True):
        assert float(number) == pytest.approx(value * (100 if percent else 1), abs=0.501 / 10 ** len(decimals))


def page(path):
    return (REPOSITORY / path).read_text(encoding="utf-8").replace("−", "-")
