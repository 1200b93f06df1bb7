"""Plain NumPy statements of the mathematics, which share no code with the estimator."""

import itertools

import numpy as np


def all_modes(reach):
    return np.stack(np.meshgrid(*[np.arange(-reach, reach + 1)] * 3, indexing="ij"), axis=-1).reshape(-1, 3)


def fourier_power(positions, box, modes, masses=None):
    """V |delta_m|^2, summed over the particles."""
    masses = np.ones(len(positions)) if masses is None else np.asarray(masses, float)
    waves = np.exp(2j * np.pi / box * (modes @ np.asarray(positions, float).T))
    return box**3 * np.abs(waves @ masses / masses.sum()) ** 2


def first_shells(positions, box, masses=None):
    modes = all_modes(3)
    shell = np.rint(np.linalg.norm(modes, axis=1))
    return np.array([fourier_power(positions, box, modes[shell == n], masses).mean() for n in (1, 2, 3)])


def tsc_mesh(cells, masses, size):
    """`cells` are positions in units of a cell, with mesh points at the integers."""
    mesh = np.zeros((size,) * 3)
    for step in itertools.product((-1, 0, 1), repeat=3):
        point = np.rint(cells) + step
        distance = np.abs(cells - point)
        share = np.where(distance < 0.5, 0.75 - distance**2, 0.5 * (1.5 - distance) ** 2).prod(axis=1)
        np.add.at(mesh, tuple((point.astype(int) % size).T), masses * share)
    return mesh


def mesh_power(positions, box, masses, size, offsets, modes):
    """V |delta_m|^2 from TSC meshes on which the particles are moved by each of `offsets` cells, averaged."""
    delta = 0
    for offset in offsets:
        transform = np.fft.fftn(tsc_mesh(positions / box * size + offset, masses, size))
        delta += transform[tuple(modes.T)] * np.exp(2j * np.pi * offset * modes.sum(axis=1) / size)
    return box**3 * np.abs(delta / len(offsets) / masses.sum() / np.sinc(modes / size).prod(axis=1) ** 3) ** 2


def clumps(count, box, seed=0):
    """Clustered on scales from a tenth to a thousandth of the box."""
    rng = np.random.default_rng(seed)
    centres = rng.random((20, 3))[rng.integers(20, size=count)]
    return (centres + rng.normal(size=(count, 3)) * 10 ** rng.uniform(-3, -1, (count, 1))) % 1 * box


def lattice(side, box, displacement=0.0, seed=0):
    """A grid load with Zel'dovich displacements of the given rms, in spacings, and n = -1."""
    m = np.array(np.meshgrid(*[np.fft.fftfreq(side, 1 / side)] * 3, indexing="ij"))
    square = np.maximum((m**2).sum(axis=0), 1)
    noise = np.fft.fftn(np.random.default_rng(seed).normal(size=(side,) * 3)) * (square < side**2 / 4)
    shift = np.fft.ifftn(1j * m * noise * square**-1.25, axes=(1, 2, 3)).real
    return ((np.indices((side,) * 3) + 0.5 + displacement * shift / shift.std()) * box / side).reshape(3, -1).T
