"""Power on a grid of redshifts and wavenumbers, as a stacked table."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from halofit_lab.arrays import FloatArray
from halofit_lab.errors import InputError
from halofit_lab.io.tables.table import Table


def grid_table(
    path: Path, z: FloatArray, k: FloatArray, power: FloatArray, names: tuple[str, str, str], *, z_first: bool | None
) -> Table:
    """`z_first` says whether `power` has a row for each z. It is needed only if there are as many z as k."""
    shape = (len(z), len(k))
    if power.shape not in (shape, shape[::-1]):
        raise InputError(
            f"{path} has {len(z)} redshifts and {len(k)} wavenumbers, but its power has the shape {power.shape}. "
            "Save all three from one calculation."
        )
    if len(z) == len(k) and z_first is None:
        raise InputError(
            f"{path} has as many redshifts as wavenumbers, so the order of the power's axes is ambiguous. "
            "Save one redshift."
        )
    if power.shape != shape or (len(z) == len(k) and not z_first):
        power = power.T
    table = Table.of_rows(path, np.column_stack([np.repeat(z, len(k)), np.tile(k, len(z)), power.ravel()]), names)
    return replace(table, lines=np.tile(np.arange(len(k)) + 1, len(z)), place="wavenumber", is_grid=True)
