"""Fixtures for the tests that read tables. Their conftest.py files import them."""

import numpy as np
import pytest

from support import oracle


@pytest.fixture
def saved(tmp_path):
    """Save text, bytes, or columns of numbers below a header, and return the path."""

    def save(*content, header="", name="table.txt"):
        path = tmp_path / name
        if isinstance(content[0], str | bytes):
            path.write_bytes(content[0].encode() if isinstance(content[0], str) else content[0])
        else:
            np.savetxt(path, np.column_stack(content), header=header, encoding="utf-8")
        return path

    return save


@pytest.fixture(scope="session")
def planck():
    """k and linear P from CAMB."""
    table = oracle.load("camb_planck_z0")
    return table["k"], table["p_linear"]
