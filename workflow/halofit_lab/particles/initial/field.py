"""Gaussian random fields in which a seed fixes every mode, whatever the resolution."""

import numpy as np
from numpy.typing import NDArray

from halofit_lab.arrays import IntArray
from halofit_lab.cosmology.spectra import LinearSpectrum


def mode_numbers(side: int) -> IntArray:
    """The integer wavenumbers along one axis that lie below the Nyquist wavenumber of `side` particles, ascending."""
    highest = (side - 1) // 2
    return np.arange(-highest, highest + 1)


def density_modes(
    spectrum: LinearSpectrum, box: float, side: int, seed: int, *, fixed_amplitudes: bool = False
) -> NDArray[np.complex64]:
    """delta_k with <|delta_k|^2> = P(k) / box^3 for 0 < k < k_Nyquist, and zero elsewhere.

    `box` is in Mpc/h, and delta(x) is the sum of the dimensionless delta_k exp(i k.x). The first two axes run over
    `mode_numbers(side)`, the third over its non-negative half.
    With `fixed_amplitudes`, every |delta_k|^2 is that mean, and the phases are the same.
    """
    m = mode_numbers(side)
    squares = np.arange(1, (side**2 + 3) // 4)  # Every |m|^2 below (side / 2)^2.
    amplitude = np.zeros(3 * m[-1] ** 2 + side**2)
    amplitude[squares] = np.sqrt(spectrum.power(2 * np.pi / box * np.sqrt(squares)) / box**3)

    modes = np.empty((len(m), len(m), m[-1] + 1), dtype=np.complex64)
    for m_z in range(m[-1] + 1):
        white = _white_plane(seed, m, m_z)
        if fixed_amplitudes:
            white /= np.abs(white)
        modes[:, :, m_z] = white * amplitude[m[:, None] ** 2 + m**2 + m_z**2]
    return modes


def _white_plane(seed: int, m: IntArray, m_z: int) -> NDArray[np.complex128]:
    """Complex Gaussian numbers of unit variance for the modes (m, m, m_z)."""
    # Each plane has its own stream, dealt out in growing squares around the origin, so a larger plane only
    # draws further along it. NumPy keeps raw PCG64 output the same in every release, unlike its distributions.
    rank = 2 * np.abs(m) - (m > 0)
    i, j = rank[:, None], rank[None, :]
    place = np.where(i < j, j**2 + i, i**2 + i + j)
    bits = np.random.PCG64([seed, m_z]).random_raw((place.size, 2))[place]
    uniform = ((bits >> np.uint64(12)) + 0.5) * 2.0**-52
    plane = np.sqrt(-np.log(uniform[..., 0])) * np.exp(2j * np.pi * uniform[..., 1])
    if m_z == 0:  # This plane holds both k and -k, which are conjugates in a real field.
        drawn = (m[:, None] > 0) | ((m[:, None] == 0) & (m > 0))
        plane = np.where(drawn, plane, plane[::-1, ::-1].conj())
    return plane
