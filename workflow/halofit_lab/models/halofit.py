"""The halofit formula, Smith et al. (2003) Appendix C. Every argument may be a float or an array; they broadcast."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from halofit_lab.cosmology.spectra import LinearSpectrum
from halofit_lab.models.coefficients import Coefficients
from halofit_lab.models.nonlinear_scale import nonlinear_scale
from halofit_lab.models.wiggles import damping_factor

# 1 + alpha Delta^2 is left alone above this value, and levels off at half of it.
_POLE_GUARD = 0.1


class Shape(NamedTuple):
    a: Any
    b: Any
    c: Any
    gamma: Any
    alpha: Any
    beta: Any
    mu: Any
    nu: Any


def shape_parameters(n: Any, curvature: Any, coefficients: Coefficients, dark_energy: Any = 0.0) -> Shape:
    """The formula's parameters at effective index `n`. `dark_energy` is Omega_de (1 + w), which is 0 for Lambda."""
    s = coefficients
    log_a = s.a_0 + n * (s.a_1 + n * (s.a_2 + n * (s.a_3 + n * s.a_4))) + s.a_c * curvature + s.a_w * dark_energy
    alpha = s.alpha_0 + n * (s.alpha_1 + n * s.alpha_2) + s.alpha_c * curvature
    return Shape(
        a=10.0**log_a,
        b=10.0 ** (s.b_0 + n * (s.b_1 + n * s.b_2) + s.b_c * curvature + s.b_w * dark_energy),
        c=10.0 ** (s.c_0 + n * (s.c_1 + n * s.c_2) + s.c_c * curvature),
        gamma=s.gamma_0 + n * s.gamma_1 + s.gamma_c * curvature,
        alpha=abs(alpha) if s.absolute_alpha else alpha,
        beta=s.beta_0 + n * (s.beta_1 + n * (s.beta_2 + n * (s.beta_3 + n * s.beta_4))) + s.beta_c * curvature,
        mu=10.0 ** (s.mu_0 + n * s.mu_1),
        nu=10.0 ** (s.nu_0 + n * s.nu_1),
    )


def density_factors(omega_m: Any, omega_lambda: Any, coefficients: Coefficients) -> tuple[Any, Any, Any]:
    """f1, f2 and f3 for the densities at the epoch: linear in Omega_Lambda between the open and the flat fit."""
    s = coefficients
    omega = omega_m + 2e-8 * (abs(1 - omega_m) < 1e-8)  # Steps off the removable 0 / 0 at Omega_m = 1.
    flat = omega_lambda / (1 - omega)
    return (
        flat * omega**s.f1_flat + (1 - flat) * omega**s.f1_open,
        flat * omega**s.f2_flat + (1 - flat) * omega**s.f2_open,
        flat * omega**s.f3_flat + (1 - flat) * omega**s.f3_open,
    )


def halofit_terms(
    k: Any,
    delta2_linear: Any,
    k_sigma: Any,
    n_eff: Any,
    curvature: Any,
    omega_m: Any,
    omega_lambda: Any,
    coefficients: Coefficients,
) -> tuple[Any, Any]:
    """The quasi-linear and halo terms, whose sum is the nonlinear Delta^2. The densities are those at the epoch."""
    a, b, c, gamma, alpha, beta, mu, nu = shape_parameters(n_eff, curvature, coefficients)
    f1, f2, f3 = density_factors(omega_m, omega_lambda, coefficients)
    y = k / k_sigma
    ln_y = np.log(y)

    # The floor keeps exp off its slow path for underflow.
    fade = y * (coefficients.fade_1 + coefficients.fade_2 * y)
    exponent = np.maximum(beta * np.log1p(delta2_linear) - fade, -300.0)
    quasi_linear = delta2_linear * np.exp(exponent) / _without_pole(1 + alpha * delta2_linear)

    turnover = 1 + b * np.exp(f2 * ln_y) + np.exp((3 - gamma) * (ln_y + np.log(c * f3)))
    halo = a * np.exp(3 * f1 * ln_y) / (turnover * (1 + (mu + nu / y) / y))
    return quasi_linear, halo


def halofit_delta2(
    k: ArrayLike, spectrum: LinearSpectrum, omega_m: float, omega_lambda: float, coefficients: Coefficients
) -> Any:
    """The nonlinear Delta^2 for a spectrum and densities that are all at the same epoch."""
    k = np.asarray(k, dtype=float)
    scale = nonlinear_scale(spectrum)
    linear = spectrum.delta2(k) * damping_factor(k, spectrum, coefficients.wiggle_damping)
    quasi_linear, halo = halofit_terms(k, linear, *scale, omega_m, omega_lambda, coefficients)
    return quasi_linear + halo


def _without_pole(denominator: Any) -> Any:
    """Keep 1 + alpha Delta^2 positive, with a continuous slope. The 2003 alpha is negative for n_eff < -2.07."""
    shortfall = np.minimum(denominator - _POLE_GUARD, 0.0)
    if not np.count_nonzero(shortfall):
        return denominator
    return np.maximum(denominator, _POLE_GUARD) + _POLE_GUARD / 2 * np.expm1(2 * shortfall / _POLE_GUARD)
