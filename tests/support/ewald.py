"""Periodic gravity by Ewald summation in plain NumPy. Shares no code with the solver."""

import numpy as np
from scipy.integrate import cumulative_simpson
from scipy.special import erfc

ALPHA = 7.0  # erfc(ALPHA / 2) is 7e-7, so the nearest image is enough.
MODES = 9  # exp(-(pi MODES / ALPHA)^2) is 8e-8.


def spline_tables():
    """Enclosed mass and potential depth of the cubic-spline density of radius 1, by integrating it."""
    u = np.linspace(0, 1, 4001)
    density = 8 / np.pi * np.where(u < 0.5, 1 - 6 * u**2 + 6 * u**3, 2 * (1 - u) ** 3)
    mass = cumulative_simpson(4 * np.pi * u**2 * density, x=u, initial=0)
    shells = cumulative_simpson(4 * np.pi * u * density, x=u, initial=0)
    return u, mass, mass / np.maximum(u, 1e-30) + shells[-1] - shells


def ewald(positions, targets, spline_radius):
    """-grad(phi) and phi at positions[targets], for laplacian(phi) = delta in a unit box, without own potential."""
    positions = np.asarray(positions, dtype=float)
    count = len(positions)
    m = np.arange(-MODES, MODES + 1)
    structure = np.zeros((len(m),) * 3, complex)
    for chunk in np.array_split(positions, count // 4096 + 1):
        x, y, z = (np.exp(-2j * np.pi * np.outer(chunk[:, axis], m)) for axis in range(3))
        structure += ((x[:, :, None] * y[:, None, :]).reshape(len(chunk), -1).T @ z).reshape(structure.shape)
    k = 2 * np.pi * np.stack(np.meshgrid(m, m, m, indexing="ij"), axis=-1).reshape(-1, 3)
    k2 = (k**2).sum(axis=1)
    green = np.where(k2 > 0, np.exp(-k2 / (4 * ALPHA**2)) / np.maximum(k2, 1), 0)
    u, enclosed, depth = spline_tables()
    softening_volume = spline_radius**2 * np.trapezoid(u - u**2 * depth, u)

    forces, potentials = [], []
    for target in targets:
        others = structure.ravel() * np.exp(1j * k @ positions[target]) - 1
        offset = np.delete(positions, target, axis=0) - positions[target]
        offset -= np.round(offset)
        r = np.maximum(np.sqrt((offset**2).sum(axis=1)), 1e-12)
        screened = erfc(ALPHA * r)
        pull = screened + 2 * ALPHA * r / np.sqrt(np.pi) * np.exp(-((ALPHA * r) ** 2))
        well = screened / r
        soft = r < spline_radius
        pull[soft] += np.interp(r[soft] / spline_radius, u, enclosed) - 1
        pull[r < 1e-6] = 0  # The force vanishes here, but the rounding errors of its terms do not.
        well[soft] += np.interp(r[soft] / spline_radius, u, depth) / spline_radius - 1 / r[soft]
        forces.append((pull / r**3) @ offset / (4 * np.pi) - (green * others.imag) @ k)
        mean = (count - 1) * (1 / (4 * ALPHA**2) - softening_volume)
        potentials.append(mean - well.sum() / (4 * np.pi) - green @ others.real)
    return np.array(forces) / count, np.array(potentials) / count
