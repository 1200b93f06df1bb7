"""Seeded arrangements of particles in the unit box."""

import numpy as np

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.particles.snapshot import Snapshot


def perturbed_lattice(side, displacement, seed=0):
    """`displacement` is the rms along each axis, in spacings."""
    lattice = np.indices((side,) * 3).reshape(3, -1).T
    return (lattice + displacement * np.random.default_rng(seed).normal(size=lattice.shape)) / side % 1


def clumps(count, seed):
    """Two thirds of the particles in cuspy haloes of very unequal mass."""
    rng = np.random.default_rng(seed)
    shares = 1 / np.arange(1, 31)
    halo = rng.choice(30, count, p=shares / shares.sum())
    direction = rng.normal(size=(count, 3))
    radius = 0.06 * shares[halo] ** (1 / 3) * rng.random(count)
    positions = rng.random((30, 3))[halo] + direction * (radius / np.linalg.norm(direction, axis=1))[:, None]
    positions[::3] = rng.random(positions[::3].shape)
    return positions % 1


def at_rest(positions, a=0.5):
    count = len(positions)
    return Snapshot(positions * 100, np.zeros((count, 3)), np.arange(count)[::-1] + 1, a, 100.0, Cosmology(0.3, 0.7))
