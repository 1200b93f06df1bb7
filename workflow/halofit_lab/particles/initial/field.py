"""Gaussian random fields in which a seed fixes every mode, whatever the resolution."""

import numpy as np
from numpy.typing import NDArray

from halofit_lab.arrays import Complex64Array, IntArray
from halofit_lab.cosmology.spectra import LinearSpectrum
from halofit_lab.particles.tasks import run_tasks, slices

_PLANES_PER_TASK = 8  # Their modes lie side by side, and fill a cache line.


def mode_numbers(side: int) -> IntArray:
    """The integer wavenumbers along one axis that lie below the Nyquist wavenumber of `side` particles, ascending."""
    highest = (side - 1) // 2
    return np.arange(-highest, highest + 1)


def density_modes(
    spectrum: LinearSpectrum, box: float, side: int, seed: int, *, fixed_amplitudes: bool = False, threads: int = 1
) -> Complex64Array:
    """delta_k with <|delta_k|^2> = P(k) / box^3 for 0 < k < k_Nyquist, and zero elsewhere.

    `box` is in Mpc/h, and delta(x) is the sum of the dimensionless delta_k exp(i k.x). The first two axes run over
    `mode_numbers(side)`, the third over its non-negative half.
    With `fixed_amplitudes`, every |delta_k|^2 is that mean, and the phases are the same.
    """
    m = mode_numbers(side)
    squares = np.arange(1, (side**2 + 3) // 4)  # Every |m|^2 below (side / 2)^2.
    amplitude = np.zeros(len(squares) + 1)
    amplitude[squares] = np.sqrt(spectrum.power(2 * np.pi / box * np.sqrt(squares)) / box**3)

    modes = np.empty((len(m), len(m), m[-1] + 1), dtype=np.complex64)
    across, place = m[:, None] ** 2 + m**2, _places_in_stream(m)

    def draw(planes: slice) -> None:
        block = np.zeros((planes.stop - planes.start, len(m), len(m)), np.complex64)
        for m_z, plane in enumerate(block, planes.start):
            inside = across + m_z**2 <= len(squares)
            white = _white_noise(seed, m_z, place[inside])
            if fixed_amplitudes:
                white /= np.abs(white)
            plane[inside] = white * amplitude[across[inside] + m_z**2]
            if m_z == 0:  # This plane holds both k and -k, which are conjugates in a real field.
                drawn = (m[:, None] > 0) | ((m[:, None] == 0) & (m > 0))
                plane[:] = np.where(drawn, plane, plane[::-1, ::-1].conj())
        modes[:, :, planes] = np.moveaxis(block, 0, 2)

    run_tasks(draw, slices(modes.shape[2], _PLANES_PER_TASK), threads)
    return modes


def _places_in_stream(m: IntArray) -> IntArray:
    """Random numbers are dealt out in growing squares around the origin, so a larger plane only draws more."""
    rank = 2 * np.abs(m) - (m > 0)
    i, j = rank[:, None], rank[None, :]
    return np.where(i < j, j**2 + i, i**2 + i + j)


def _white_noise(seed: int, m_z: int, places: IntArray) -> NDArray[np.complex128]:
    """Complex Gaussian numbers of unit variance, from the stream of one plane."""
    # NumPy keeps raw PCG64 output the same in every release, unlike its distributions.
    bits = np.random.PCG64([seed, m_z]).random_raw((places.max() + 1, 2)).take(places, axis=0)
    uniform = ((bits >> np.uint64(12)) + 0.5) * 2.0**-52
    return np.sqrt(-np.log(uniform[:, 0])) * np.exp(2j * np.pi * uniform[:, 1])
