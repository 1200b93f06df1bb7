"""The initial conditions of gravity.py, remade from a seed: P ~ 1/k in Einstein-de Sitter, from a grid at a = 0.01.

The references in cases/ hold for exactly these particles. So this is plain NumPy, apart from the package's own
initial conditions, which are free to change.
"""

import numpy as np

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.particles.snapshot import Snapshot

SEED, BOX, A_INITIAL = 5, 100.0, 0.01


def initial_conditions(side):
    """Every size is as clustered on the scale of its particles: at a = 1, Delta^2(k_b) = 0.017 (64 / side)^2."""
    k_box, delta2_at_k_box = 2 * np.pi / BOX, 0.017 * (64 / side) ** 2
    m = np.rint(np.fft.fftfreq(side) * side)
    k = k_box * np.array(np.meshgrid(m, m, m[: side // 2 + 1], indexing="ij"))
    k2 = (k**2).sum(axis=0)
    k2[0, 0, 0] = np.inf
    power = 2 * np.pi**2 * delta2_at_k_box / k_box**2 / np.sqrt(k2)
    power[(k == k_box * m[side // 2]).any(axis=0)] = 0  # A Nyquist mode has no gradient on the grid.
    noise = np.fft.rfftn(np.random.default_rng(SEED).standard_normal((side,) * 3))
    delta = noise * np.sqrt(power * (side / BOX) ** 3)
    displacement = np.fft.irfftn(1j * k / k2 * delta, (side,) * 3, axes=(1, 2, 3)).reshape(3, -1).T  # At a = 1.
    grid = (np.indices((side,) * 3).reshape(3, -1).T + 0.5) * BOX / side
    # GADGET's velocity, a H f x / sqrt(a) for a displacement x ~ a, is here H0 times the displacement at a = 1.
    positions, velocities = (grid + A_INITIAL * displacement) % BOX, 100 * displacement
    return Snapshot(positions, velocities, np.arange(side**3) + 1, A_INITIAL, BOX, Cosmology(1.0, 0.0))
