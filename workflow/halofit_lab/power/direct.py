"""Exact Fourier sums over the particles, to check the mesh estimator against."""

import math

import numpy as np
from numpy.typing import NDArray

from halofit_lab.arrays import FloatArray, IntArray
from halofit_lab.power.estimator import default_mesh, measure_power

_BLOCK = 1024  # Particles summed at a time.
_MIN_MODES = 100  # Per row of the check. A real bin near the aliasing limit has thousands.


def direct_modes(positions: NDArray[np.floating], box: float, components: IntArray) -> tuple[IntArray, FloatArray]:
    """Every mode m, (M, 3), whose |m_x|, |m_y| and |m_z| are all in `components`, and its power V |delta_m|^2."""
    upper = np.unique(components)
    signed = np.union1d(-upper, upper)
    sums = np.zeros((len(signed) ** 2, len(upper)), complex)
    for start in range(0, len(positions), _BLOCK):
        angles = 2 * np.pi / box * positions[start : start + _BLOCK].astype(float).T
        waves = np.exp(1j * upper[:, None] * angles[:, None, :])
        x, y = np.concatenate([waves[:2, upper > 0][:, ::-1].conj(), waves[:2]], axis=1)
        sums += (x[:, None] * y).reshape(len(sums), -1) @ waves[2].T
    modes = np.stack(np.meshgrid(signed, signed, upper, indexing="ij"), axis=-1).reshape(-1, 3)
    power = box**3 * np.abs(sums.ravel() / len(positions)) ** 2
    mirrored = modes[:, 2] > 0
    return np.concatenate([modes, -modes[mirrored]]), np.concatenate([power, power[mirrored]])


def check_estimator(
    positions: NDArray[np.floating],
    box: float,
    *,
    mesh: int | None = None,
    lattice: int | None = None,
    threads: int | None = None,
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
    rows = []
    for fold in np.unique(measured.fold):
        modes, power = direct_modes(positions, box, fold * components)
        k = 2 * np.pi / box * np.linalg.norm(modes, axis=1) * (1 + 1e-12)  # A mode on an edge is in the bin above.
        allowed = (modes % lattice).any(axis=1) if lattice else True
        for group in _groups(np.flatnonzero(measured.fold == fold), measured.modes):
            inside = allowed & (k >= measured.k_lo[group[0]]) & (k < measured.k_hi[group[-1]])
            p_mesh = np.average(measured.p_raw[group], weights=measured.modes[group])
            rows.append((k[inside].mean(), fold, inside.sum(), p_mesh, power[inside].mean()))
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
