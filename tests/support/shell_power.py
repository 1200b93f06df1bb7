"""Raw power in the bins of the GADGET-4 references, in plain NumPy. Shares no code with the product."""

import itertools

import h5py
import numpy as np
from scipy import fft


def _density(cells, mesh):
    """Cubic-spline assignment."""
    first, t = np.floor(cells).astype(int) - 1, cells % 1
    weights = np.array([(1 - t) ** 3, 4 - 6 * t**2 + 3 * t**3, 4 - 6 * (1 - t) ** 2 + 3 * (1 - t) ** 3, t**3]) / 6
    density = np.zeros(mesh**3, np.float32)
    for i, j, k in itertools.product(range(4), repeat=3):
        cell = np.ravel_multi_index((first + np.array([i, j, k])).T, (mesh,) * 3, mode="wrap")
        np.add.at(density, cell, (weights[i, :, 0] * weights[j, :, 1] * weights[k, :, 2]).astype(np.float32))
    return density.reshape((mesh,) * 3)


def shell_power(snapshot):
    """P in bins of 2^j <= |k / k_b|^2 < 2^(j+1) up to four particle Nyquist wavenumbers, and which end below one."""
    with h5py.File(snapshot) as file:
        box = float(file["Header"].attrs["BoxSize"])
        positions = file["PartType1/Coordinates"][:].astype(float) / box
    side = round(len(positions) ** (1 / 3))
    mesh, bins = 6 * side, int(np.log2(4 * side**2))
    m = np.rint(fft.fftfreq(mesh) * mesh).astype(np.int32)
    m2 = m[:, None, None] ** 2 + m[:, None] ** 2 + m[: mesh // 2 + 1] ** 2
    wanted = np.nonzero((m2 > 0) & (m2 < 2**bins))
    x, y, z = (m[index] for index in wanted)
    plain, shifted = (fft.rfftn(_density(positions * mesh + shift, mesh))[wanted] for shift in (0, 0.5))
    window = (np.sinc(x / mesh) * np.sinc(y / mesh) * np.sinc(z / mesh)) ** 4
    modes = (plain + shifted * np.exp(1j * np.pi * (x + y + z) / mesh)) / (2 * len(positions) * window)
    shell, copies = np.frexp(m2[wanted])[1] - 1, np.where(z == 0, 1, 2)
    power = np.bincount(shell, copies * np.abs(modes) ** 2) / np.bincount(shell, copies) * box**3
    return power, 2 ** np.arange(1, bins + 1) <= side**2 / 4


def worst_errors(snapshots, references):
    """The largest relative error up to the particle Nyquist wavenumber, and beyond it."""
    worst = np.zeros(2)
    for snapshot, reference in zip(snapshots, references, strict=True):
        power, below_nyquist = shell_power(snapshot)
        error = np.abs(power / reference - 1)
        worst = np.maximum(worst, [error[below_nyquist].max(), error[~below_nyquist].max()])
    return worst


def reference_power(case):
    """A row for each of a = 0.25, 0.5 and 1."""
    return np.loadtxt(case / "power.csv", delimiter=",", skiprows=1)[:, -1].reshape(3, -1)
