"""The second-order term of Lagrangian perturbation theory (2LPT)."""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from halofit_lab.arrays import Float32Array
from halofit_lab.particles.initial.displacement import displacement_modes, to_mesh
from halofit_lab.particles.initial.field import mode_numbers

GROWTH_RATIO = 3 / 7  # -D_2 / D_1^2, which varies only as Omega_m^-0.007 (flat) or Omega_m^-0.03 (open).


def second_order_modes(modes: NDArray[np.complex64], threads: int = 1) -> NDArray[np.complex64]:
    """The field whose Zel'dovich displacement is the second-order displacement of `modes`, in the same layout.

    It is 3/7 of the sum over i < j of psi_i,i psi_j,j - psi_i,j^2, where a comma marks a derivative.
    Like `modes`, it is dimensionless.
    """
    m = mode_numbers(len(modes))
    n_mesh = fft.next_fast_len(3 * int(m[-1]) + 1, real=True)  # No product of two modes aliases into the kept ones.
    vector = np.meshgrid(m, m, m[m >= 0], indexing="ij", sparse=True)

    def gradient(i: int, j: int) -> Float32Array:
        return to_mesh(displacement_modes(modes, i) * (2j * np.pi * vector[j]).astype(np.complex64), n_mesh, threads)

    source = np.zeros((n_mesh,) * 3, dtype=np.float32)
    diagonal = [gradient(i, i) for i in range(3)]
    for i, j in combinations(range(3), 2):
        source += diagonal[i] * diagonal[j] - gradient(i, j) ** 2
    return GROWTH_RATIO * fft.rfftn(source, norm="forward", workers=threads)[np.ix_(m, m, m[m >= 0])]
