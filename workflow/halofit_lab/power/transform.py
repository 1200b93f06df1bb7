"""From meshes of mass to window-corrected power, summed over shells.

The FFT goes plane by plane, in place, and skips the lines that hold no wanted mode. The tasks are the same at
any thread count, and their sums are added in a fixed order.
"""

import math
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from halofit_lab.arrays import BoolArray, FloatArray, IntArray
from halofit_lab.particles.kernel_cache import task_kernel
from halofit_lab.power.shells import Shells

_TASK_CELLS = 2**17  # About what fits in a core's own cache.


def shell_sums(
    meshes: Sequence[NDArray[np.floating]], shells: Shells, components: BoolArray, bragg: BoolArray, pool: Executor
) -> FloatArray:
    """Per bin, the number of modes and their sums of |m| and |mass_m|^2 / window, shaped (3, bins).

    The window is that of TSC, squared: the product over axes of sinc(pi m_i / size)^6, Smith et al. (2003) eq. 40.
    A second mesh is interlaced: its particles were moved half a cell further along every axis. The meshes are
    overwritten. `components` and `bragg` are indexed by |m_i|: a mode counts if all three of its components are
    in the first, unless all three are in the second.
    """
    size, reach = len(meshes[0]), shells.reach
    spectra = [_transform_planes(mesh, reach, pool) for mesh in meshes]
    bin_of_square = shells.bin_of_square()
    m = np.arange(reach + 1)
    inverse_window = np.where(components[m], np.sinc(m / size) ** -6, 0)
    phase = np.exp(1j * np.pi * m / size)

    def finish(my: int) -> FloatArray:
        depth = math.isqrt(len(bin_of_square) - 1 - my**2) + 1
        power = np.zeros((depth, depth))
        for signed in (my, -my) if my else (0,):
            planes = tuple(fft.fft(each[:, signed, :depth], axis=0) for each in spectra)
            _add_power(planes, phase[my] if signed >= 0 else phase[my].conjugate(), phase, power)
        return _bin_plane(power, my, len(shells.edges) - 1, bin_of_square, inverse_window, bragg)

    rows = [my for my in range(reach + 1) if components[my] and my**2 < len(bin_of_square)]
    return np.sum(list(pool.map(finish, rows)), axis=0).T


def _transform_planes(mesh: NDArray[np.floating], reach: int, pool: Executor) -> NDArray[np.complexfloating]:
    """Transform along z and y, keeping m_z <= reach. The result shares the mesh's memory."""
    size = len(mesh)
    spectrum = mesh.view(np.result_type(mesh.dtype, np.complex64))[:, :, : reach + 1]
    step = max(1, _TASK_CELLS // size**2)

    def transform(x: int) -> None:
        lines = fft.rfft(mesh[x : x + step, :, :size])[:, :, : reach + 1]
        spectrum[x : x + step] = fft.fft(lines, axis=1, overwrite_x=True)

    list(pool.map(transform, range(0, size, step)))
    return spectrum


@task_kernel
def _add_power(planes: tuple, phase_y: complex, phase: NDArray[np.complex128], power: FloatArray) -> None:
    """Add one m_y's squared modes to power[|m_x|, m_z]. The phases move an interlaced mesh back by half a cell."""
    for mx in range(1 - len(power), len(power)):
        phase_xy = phase_y * (phase[mx] if mx >= 0 else np.conj(phase[-mx]))
        first, second, row = planes[0][mx], planes[-1][mx], power[abs(mx)]
        for mz in range(len(row)):
            mode = np.complex128(first[mz])
            if len(planes) == 2:
                mode = 0.5 * (mode + second[mz] * phase_xy * phase[mz])
            row[mz] += mode.real * mode.real + mode.imag * mode.imag


@task_kernel
def _bin_plane(
    power: FloatArray, my: int, bins: int, bin_of_square: IntArray, inverse_window: FloatArray, bragg: BoolArray
) -> FloatArray:
    sums = np.zeros((bins, 3))
    for mx in range(len(power)):
        signs = (2 if mx else 1) * (2 if my else 1)  # Already summed in `power`.
        for mz in range(len(power)):
            square = mx * mx + my * my + mz * mz
            if square >= len(bin_of_square):
                break
            shell = bin_of_square[square]
            correction = inverse_window[mx] * inverse_window[my] * inverse_window[mz]
            if shell < 0 or correction == 0 or (bragg[mx] and bragg[my] and bragg[mz]):
                continue
            mirrors = 2 if mz else 1  # The half-space m_z < 0 is not stored.
            sums[shell, 0] += signs * mirrors
            sums[shell, 1] += signs * mirrors * math.sqrt(square)
            sums[shell, 2] += mirrors * correction * power[mx, mz]
    return sums
