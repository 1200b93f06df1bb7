"""The force between two particles, and its division between the mesh and the tree.

The mesh carries the attraction of a smooth cloud of radius 1, the cut-off, which is Newtonian outside the cloud. The
tree adds the softened point mass and takes the cloud away. A cloud that is a polynomial in r^2 makes that a few
multiply-adds. Lengths here are in cut-off radii, with G = 1; a potential is given without its minus sign.
"""

import numpy as np
from numpy.polynomial import Polynomial

from halofit_lab.arrays import FloatArray
from halofit_lab.particles.vectors.compiler import inlined
from halofit_lab.particles.vectors.simd import Vector, where

# The cloud's density is (1 - r^2)^3. With a sharper edge, its transform rings where a lattice has its harmonics.
_SHAPE = np.array([1.0, -3.0, 3.0, -1.0])
_ORDERS = 2 * np.arange(len(_SHAPE))
_DENSITY = _SHAPE / np.sum(_SHAPE / (_ORDERS + 3))  # Times 4 pi, for unit mass.
_F0, _F1, _F2, _F3 = _FORCE = _DENSITY / (_ORDERS + 3)
_D1, _D2, _D3, _D4 = _FALL = _FORCE / (_ORDERS + 2)
CLOUD_CENTRAL_POTENTIAL = float(1 + _FALL.sum())
CLOUD_MEAN_SQUARE_RADIUS = float(np.sum(_DENSITY / (_ORDERS + 5)))
SPLINE_CENTRAL_POTENTIAL = 2.8  # In units of 1 / spline radius.
SPLINE_MEAN_SQUARE_RADIUS = 0.225


def cloud_transform(k: FloatArray) -> FloatArray:
    """The Fourier transform of the cloud's density, which is 1 at k = 0."""
    nodes, weights = np.polynomial.legendre.leggauss(24 + int(k.max() / 3))
    transform = np.zeros_like(k)
    for r, weight in zip((nodes + 1) / 2, weights / 2, strict=True):
        transform += weight * r**2 * Polynomial(_DENSITY)(r**2) * np.sinc(k * r / np.pi)
    return transform


def reach_for(share: float) -> float:
    """The distance beyond which the tree force is less than `share` of the Newtonian one.

    That share is the cloud's mass outside r, which is below 2 rho(0) (1 - r)^4.
    """
    return float(1 - (share / (2 * _DENSITY[0])) ** 0.25)


def central_force(spline_radius: float) -> float:
    """The tree's force over distance, as the distance goes to zero."""
    return float(32 / 3 / spline_radius**3 - _F0)


@inlined
def cloud_force(r2: Vector, mass: float) -> Vector:
    """Force over distance, inside a cloud of this mass."""
    return mass * _F0 + r2 * (mass * _F1 + r2 * (mass * _F2 + r2 * (mass * _F3)))


@inlined
def cloud_potential(r2: Vector, mass: float) -> Vector:
    return mass * CLOUD_CENTRAL_POTENTIAL - r2 * (
        mass * _D1 + r2 * (mass * _D2 + r2 * (mass * _D3 + r2 * (mass * _D4)))
    )


@inlined
def spline_force(r: Vector, r2: Vector, inverse_r3: Vector, h: np.float32) -> Vector:
    """Force over distance of a cubic-spline mass of radius h (Hernquist & Katz 1989)."""
    h1 = np.float32(1) / h
    h3 = h1 * h1 * h1
    h4, h5, h6 = h3 * h1, h3 * h1 * h1, h3 * h3
    inner = 32 / 3 * h3 + r2 * (r * (32 * h6) - 38.4 * h5)
    outer = 64 / 3 * h3 - r * (48 * h4) + r2 * (38.4 * h5 - r * (32 / 3 * h6)) - inverse_r3 * (1 / 15)
    return where(r2 < h * h, where(r2 < h * h / 4, inner, outer), inverse_r3)


@inlined
def spline_potential(u: Vector, inverse_r: Vector, inverse_h: np.float32) -> Vector:
    u2 = u * u
    inner = (SPLINE_CENTRAL_POTENTIAL - u2 * (16 / 3 + u2 * (6.4 * u - 9.6))) * inverse_h
    outer = (3.2 - u2 * (32 / 3 + u * (u * (9.6 - 32 / 15 * u) - 16))) * inverse_h - inverse_r * (1 / 15)
    return where(u < 1, where(u < 0.5, inner, outer), inverse_r)
