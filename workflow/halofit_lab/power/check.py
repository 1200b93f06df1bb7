"""The mesh estimator, checked against exact Fourier sums."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from halofit_lab.arrays import IntArray
from halofit_lab.power.direct import direct_power
from halofit_lab.power.estimator import default_mesh, measure_power

_MIN_MODES = 100  # Per row of the check. A real bin near the aliasing limit has thousands.


def check_estimator(
    positions: NDArray[np.floating],
    box: float,
    *,
    mesh: int | None = None,
    lattice: int | None = None,
    threads: int = 1,
    memory: float = math.inf,
) -> dict[str, np.ndarray]:
    """Columns k, fold, modes, p_mesh, p_direct: the estimator and exact sums, on the same modes of every fold.

    Summing all modes would take hours, so both use a sample that spans each fold up to its aliasing limit.
    """
    mesh = mesh or default_mesh(len(positions))
    components = np.unique(np.r_[0, 1, 2, np.linspace(0, mesh // 4 - 1, 7).round()]).astype(int)
    measured = measure_power(
        positions, box, mesh=mesh, lattice=lattice, threads=threads, components=components.tolist(), memory=memory
    )
    sample = np.array(list(itertools.product(components, repeat=3)))
    rows = []
    for fold in np.unique(measured.fold):
        modes = fold * sample
        k = 2 * np.pi / box * np.linalg.norm(modes, axis=1) * (1 + 1e-12)  # A mode on an edge is in the bin above.
        signs = 2 ** np.count_nonzero(modes, axis=1)
        allowed = (modes % lattice).any(axis=1) if lattice else True
        groups = _groups(np.flatnonzero(measured.fold == fold), measured.modes)
        members = np.array([allowed & (k >= measured.k_lo[g[0]]) & (k < measured.k_hi[g[-1]]) for g in groups])
        wanted = members.any(axis=0)
        power = direct_power(positions, box, modes[wanted], threads)
        for group, weights in zip(groups, members[:, wanted] * signs[wanted], strict=True):
            p_mesh = np.average(measured.p_raw[group], weights=measured.modes[group])
            mean_k, p_direct = np.average([k[wanted], power], axis=1, weights=weights)
            rows.append((mean_k, fold, weights.sum(), p_mesh, p_direct))
    names = ("k", "fold", "modes", "p_mesh", "p_direct")
    return {name: np.array(column) for name, column in zip(names, zip(*rows, strict=True), strict=True)}


def _groups(bins: IntArray, modes: IntArray) -> list[list[int]]:
    """Runs of neighbouring bins with enough modes each."""
    groups: list[list[int]] = [[]]
    for position, index in enumerate(bins):
        if min(modes[groups[-1]].sum(), modes[bins[position:]].sum()) >= _MIN_MODES:
            groups.append([])
        groups[-1].append(index)
    return groups
