"""The Zel'dovich displacement psi_k = i k delta_k / k^2, evaluated at the particles of a load."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from halofit_lab.arrays import Float32Array
from halofit_lab.particles.initial.field import mode_numbers

# With B-splines of this degree on a mesh twice as fine as the particles, the worst alias, that of a mode at the
# particle Nyquist wavenumber, has 3^-5 = 0.4% of its amplitude.
_SPLINE_DEGREE = 4
_CHUNK = 1 << 20


def displacements_on_grid(modes: NDArray[np.complex64], side: int, threads: int = 1) -> Float32Array:
    """psi at the points of `grid_load(side)`, in units of the box. `modes` is laid out as by `density_modes`."""
    psi = np.empty((side**3, 3), dtype=np.float32)
    for axis in range(3):
        psi[:, axis] = to_mesh(displacement_modes(modes, axis), side, threads).ravel()
    return psi


def displacements_at(modes: NDArray[np.complex64], positions: NDArray[np.floating], threads: int = 1) -> Float32Array:
    """psi at any (N, 3) positions; both are in units of the box."""
    m = mode_numbers(len(modes))
    n_mesh = fft.next_fast_len(2 * (len(m) + 1), real=True)
    window = (np.sinc(m / n_mesh) ** (_SPLINE_DEGREE + 1)).astype(np.float32)
    sharpened = modes / (window[:, None, None] * window[:, None] * window[m >= 0])

    psi = np.empty((len(positions), 3), dtype=np.float32)
    for axis in range(3):
        mesh = to_mesh(displacement_modes(sharpened, axis), n_mesh, threads)
        for start in range(0, len(positions), _CHUNK):
            cells = positions[start : start + _CHUNK].T.astype(float) * n_mesh
            psi[start : start + _CHUNK, axis] = ndimage.map_coordinates(
                mesh, cells, order=_SPLINE_DEGREE, mode="grid-wrap", prefilter=False
            )
        del mesh  # Or two meshes would be alive while the next is made.
    return psi


def displacement_modes(modes: NDArray[np.complex64], axis: int) -> NDArray[np.complex64]:
    """One component of psi_k = i k delta_k / k^2, in units of the box, so that div psi = -delta."""
    m = mode_numbers(len(modes)).astype(np.float32)
    vector = np.meshgrid(m, m, m[m >= 0], indexing="ij", sparse=True)
    squared = np.maximum(vector[0] ** 2 + vector[1] ** 2 + vector[2] ** 2, 1)  # The mean mode is zero anyway.
    return modes * (vector[axis] / squared) * (1j / (2 * np.pi))


def to_mesh(modes: NDArray[np.complex64], n_mesh: int, threads: int) -> Float32Array:
    """Sum the modes on a mesh. The last axis is padded last, so the complex work never spans the whole mesh."""
    m = mode_numbers(len(modes))
    padded = np.zeros((n_mesh, n_mesh, modes.shape[2]), dtype=np.complex64)
    padded[np.ix_(m, m)] = modes
    padded = fft.ifft2(padded, axes=(0, 1), norm="forward", overwrite_x=True, workers=threads)
    mesh = np.empty((n_mesh,) * 3, dtype=np.float32)
    for plane, out in zip(padded, mesh, strict=True):
        out[:] = fft.irfft(plane, n_mesh, norm="forward")
    return mesh
