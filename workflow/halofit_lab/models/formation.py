"""Two numbers that tell when haloes formed, and so how concentrated they are. Both are dimensionless."""

import math

import numpy as np

from halofit_lab.arrays import Floats
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import LinearSpectrum

_SPAN = np.array([2.0, 6.0])  # h/Mpc.
_EXPANSION = 3


def halo_index(spectrum: LinearSpectrum) -> Floats:
    """The mean slope dln P / dln k from 2 to 6 h/Mpc, the scales from which the cores of today's haloes collapsed."""
    low, high = spectrum.delta2(_SPAN)
    return np.log(high / low) / math.log(_SPAN[1] / _SPAN[0]) - 3


def growth_history(cosmology: Cosmology, a: Floats) -> Floats:
    """ln[D(a) / (3 D(a / 3))]: 0 in an Einstein-de Sitter universe, and negative where growth has slowed."""
    now, then = cosmology.growth(np.array([a, a / _EXPANSION]))
    return np.log(now / (_EXPANSION * then))
