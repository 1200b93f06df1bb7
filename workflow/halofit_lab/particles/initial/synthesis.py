"""Between the modes of a field, laid out as by `density_modes`, and its values on a finer mesh.

The sum over m_x comes first, so that each plane of the mesh can then be made on its own, and no line that holds
only zeros is transformed. The calls to NumPy's FFT all normalise: without a factor it works in double precision.
"""

from collections.abc import Callable
from types import ModuleType

import numpy as np

from halofit_lab.arrays import Complex64Array, Float32Array
from halofit_lab.particles.initial.field import mode_numbers
from halofit_lab.particles.tasks import plane_slices, run_tasks

_fft: ModuleType = np.fft  # NumPy's annotations deny that it keeps single precision.

# What each mode is multiplied by, given its m_x, m_y and m_z as arrays that broadcast.
Multiplier = Callable[[tuple[Float32Array, ...]], Float32Array | Complex64Array]


def sum_along_x(
    modes: Complex64Array, multiplier: Multiplier, n_mesh: int, threads: int, out: Complex64Array | None = None
) -> Complex64Array:
    """The multiplied modes of each plane of an n_mesh^3 mesh, indexed [x, m_y, m_z], for `sum_in_planes`."""
    m = mode_numbers(len(modes))
    values = m.astype(np.float32)
    planes = np.empty((n_mesh, *modes.shape[1:]), np.complex64) if out is None else out

    def transform(rows: slice) -> None:
        padded = np.zeros_like(planes[:, rows])
        padded[m] = modes[:, rows] * (n_mesh**3 * multiplier(np.ix_(values, values[rows], values[m >= 0])))
        planes[:, rows] = _fft.ifft(padded, axis=0, out=padded)

    run_tasks(transform, plane_slices(len(m), n_mesh * modes.shape[2]), threads)
    return planes


def sum_in_planes(planes: Complex64Array, n_mesh: int, out: Float32Array | None = None) -> Float32Array:
    """The field on some planes of `sum_along_x`. `out` may share their memory."""
    padded = np.zeros((len(planes), n_mesh, n_mesh // 2 + 1), np.complex64)
    occupied = padded[:, :, : planes.shape[2]]
    occupied[:, mode_numbers(planes.shape[1])] = planes
    _fft.ifft(occupied, axis=1, out=occupied)
    return _fft.irfft(padded, n_mesh, out=out)


def analyse_planes(values: Float32Array, side: int) -> Complex64Array:
    """The modes of each plane of `values` that lie below the Nyquist wavenumber of `side` particles."""
    m = mode_numbers(side)
    lines = _fft.rfft(values, norm="forward")[:, :, : m[-1] + 1]
    return _fft.fft(lines, axis=1, norm="forward", out=lines)[:, m]


def analyse_along_x(planes: Complex64Array, threads: int) -> Complex64Array:
    """The modes of a field, from `analyse_planes` of all its planes."""
    m = mode_numbers(planes.shape[1])
    modes = np.empty((len(m), *planes.shape[1:]), np.complex64)

    def transform(rows: slice) -> None:
        modes[:, rows] = _fft.fft(planes[:, rows], axis=0, norm="forward")[m]

    run_tasks(transform, plane_slices(len(m), len(planes) * planes.shape[2]), threads)
    return modes


def fast_size(least: int) -> int:
    """The first mesh size from `least` on with no prime factor above 5."""
    return next(size for size in range(least, 2 * least + 1) if pow(30, size.bit_length(), size) == 0)
