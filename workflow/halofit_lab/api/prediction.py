"""The public `halofit` function, and the choice of model and epoch that it shares with `halofit-lab predict`."""

import math
import os
import re
import warnings
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from halofit_lab.arrays import FloatArray, Floats, anywhere
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.errors import HalofitWarning, InputError
from halofit_lab.io.coefficients import read_model
from halofit_lab.models.catalogue import CAVEATS, MODEL_CHOICES, PUBLISHED, SHIPPED
from halofit_lab.models.doubts import Doubt
from halofit_lab.models.model import Model

# How astropy, unyt and people write our two units, without spaces, brackets, signs of power and astropy's "little".
_SPELLINGS = {"h/Mpc": {"h/Mpc", "hMpc-1"}, "(Mpc/h)^3": {"Mpc/h3", "Mpc3/h3", "Mpc3h-3", "h-3Mpc3"}}
_LARGEST_SHIFT = 100
_REQUIRED: Any = None  # Leaving `model` out gets a message that says how to choose, which Python's own would not.


def halofit(
    k: ArrayLike,
    p_linear: ArrayLike,
    *,
    model: str | os.PathLike[str] = _REQUIRED,
    omega_m: float,
    omega_lambda: float | None = None,
    z: ArrayLike = 0.0,
    w0: float = -1.0,
    wa: float = 0.0,
    omega_nu: float = 0.0,
    extrapolate: bool = False,
    error_shift: float = 0.0,
) -> FloatArray:
    """The nonlinear matter power spectrum at `k`, in (Mpc/h)^3 and shaped like `p_linear`.

    k: wavenumbers in h/Mpc, in any order. For refit3 they should span 0.01 to 5 h/Mpc. The other models need them to
        reach about 6 k_sigma, and refit2 at least 6 h/Mpc.
    p_linear: linear power in (Mpc/h)^3 at redshift `z`, shaped (n_k,) or (n_z, n_k).
    model: "refit3", which we recommend, "refit2", "refit1", "takahashi12", "smith03", or the path of a
        coefficients.json. It is required. refit3 is calibrated to about k = 30 h/Mpc, and the other refits to 10. They
        give no warning beyond that: refit3 and refit1 extrapolate, and refit2 blends into takahashi12. A file warns of
        any k beyond the data of its fit.
    omega_m, omega_lambda: today's densities; flat by default.
    z: the redshift that `p_linear` is already at, or one per row. It sets Omega(z), and rescales nothing.
    w0, wa: the equation of state of dark energy is w0 + wa (1 - a).
    omega_nu: today's density in massive neutrinos, which is part of omega_m. The spectra are those of all matter.
    extrapolate: continue a table that is too short as CDM spectra continue, so that every redshift gets an answer.
    error_shift: multiplies the power by exp(error_shift sigma), where sigma(k, z) is the model's own error. So -1 and 1
        give the error band. Of the named models, only refit3 has one.

    Raises InputError for unusable input, such as a table that is too short. Warns with HalofitWarning outside the
    model's calibration, for doubtful input, and for a spectrum with no nonlinear scale, which comes back linear.
    """
    chosen = shifted(load_model(model), error_shift)
    unit_doubts = [*_unit_doubts("k", k, "h/Mpc"), *_unit_doubts("p_linear", p_linear, "(Mpc/h)^3")]
    k, p_linear, z = _numbers("k", k), _numbers("p_linear", p_linear), _numbers("z", z)
    if k.ndim != 1 or len(k) < 2 or p_linear.ndim not in (1, 2) or p_linear.shape[-1] != len(k):
        raise InputError(
            f"k has shape {k.shape} and p_linear {p_linear.shape}. They must be (n_k,), and (n_k,) or (n_z, n_k), "
            "with n_k >= 2."
        )
    if z.size != (rows := p_linear.size // len(k)) or z.ndim > 1:
        raise InputError(f"z has shape {z.shape}, but p_linear has {rows} row(s). Give one z per row.")
    redshifts = z.ravel() if p_linear.ndim == 2 else z.item()
    cosmology = checked_cosmology(z, omega_m=omega_m, omega_lambda=omega_lambda, w0=w0, wa=wa, omega_nu=omega_nu)
    if not z.size:
        return np.empty(p_linear.shape)

    is_shuffled = anywhere(k[1:] < k[:-1])
    order = k.argsort(kind="stable") if is_shuffled else slice(None)
    try:
        prediction = chosen.predict(k[order], p_linear[..., order], cosmology, redshifts, extrapolate=bool(extrapolate))
    except InputError as error:
        raise InputError(" ".join([str(error), *unit_doubts])) from None
    # A table must reach far beyond k_sigma, so nearly every call of a named model would warn about k.
    doubts = prediction.doubts + ([] if model in CAVEATS else chosen.k_doubts(prediction))
    texts = [_rows_of(doubt, z.ravel()) + doubt.text if p_linear.ndim == 2 else doubt.text for doubt in doubts]
    for text in [*unit_doubts, *texts, *(_growth_doubts(z, k, p_linear) if z.size > 1 else [])]:
        warnings.warn(text, HalofitWarning, stacklevel=2)
    return prediction.power.take(k.argsort().argsort(), axis=-1) if is_shuffled else prediction.power


def load_model(model: str | os.PathLike[str] | None) -> Model:
    if model is None:
        raise InputError(f"no model was given, and there is no default. {MODEL_CHOICES}.")
    if isinstance(model, str) and model in PUBLISHED:
        return PUBLISHED[model]
    if isinstance(model, str) and model in SHIPPED:
        return _load_shipped(model)
    try:
        status = Path(model).stat()
    except (OSError, TypeError, ValueError):
        raise InputError(f"the model {str(model)!r} is neither a known name nor a file. {MODEL_CHOICES}.") from None
    return _load_file(Path(model), (status.st_dev, status.st_ino, status.st_size, status.st_ctime_ns))


def shifted(model: Model, error_shift: float) -> Model:
    return model.shifted(_number("error_shift", error_shift, -_LARGEST_SHIFT, _LARGEST_SHIFT))


@cache
def _load_shipped(name: str) -> Model:
    return replace(read_model(SHIPPED[name]), name=name, caveats=CAVEATS[name])


@lru_cache(maxsize=16)
def _load_file(path: Path, _identity: tuple[int, ...]) -> Model:
    """A sampler reads its file once, and again only if the file changes."""
    return read_model(path)


def checked_cosmology(
    z: Floats, *, omega_m: float, omega_lambda: float | None, w0: float = -1.0, wa: float = 0.0, omega_nu: float = 0.0
) -> Cosmology:
    """The universe with a user's values for today, provided that it has every redshift in `z`."""
    omega_m = _number("omega_m", omega_m, 0, 10)
    omega_lambda = 1 - omega_m if omega_lambda is None else _number("omega_lambda", omega_lambda, -10, 10)
    w0, wa = _number("w0", w0, -10, 10), _number("wa", wa, -10, 10)
    if not 0 <= (omega_nu := _number("omega_nu", omega_nu, -math.inf, math.inf)) < omega_m:
        raise InputError(f"omega_nu is {omega_nu:g}. It is part of omega_m, so it must be from 0 to below {omega_m:g}.")
    cosmology = Cosmology(omega_m, omega_lambda, w0, wa, omega_nu)
    if np.size(z) > 8:  # The loop is quicker for a few, and names the first that is wrong.
        with np.errstate(all="ignore"):
            matter = cosmology.densities_at(1 / (1 + np.asarray(z)))[0]
        if np.all((z > -1) & (z < 1e6) & (matter > 0) & (matter < math.inf)):
            return cosmology
    for redshift in np.ravel(z).tolist():
        with suppress(ArithmeticError):
            if 0 < cosmology.densities_at(1 / (1 + _number("z", redshift, -1, 1e6)))[0] < math.inf:
                continue
        raise InputError(
            f"a universe with omega_m = {omega_m:g} and omega_lambda = {omega_lambda:g} never has z = {redshift:g}."
        )
    return cosmology


def _rows_of(doubt: Doubt, z: FloatArray) -> str:
    """The words that say which rows of a batch a doubt is about."""
    first, *others = np.flatnonzero(np.broadcast_to(doubt.where, z.shape)).tolist()
    return f"p_linear[{first}] (z = {z[first]:g})" + (f" and {len(others)} more: " if others else ": ")


def _growth_doubts(z: FloatArray, k: FloatArray, p_linear: FloatArray) -> list[str]:
    """In a batch, the linear power on large scales must fall as z rises."""
    # Of rows with one z, which may differ in amplitude, the highest stands for all.
    ascending = sorted(zip(z.tolist(), p_linear[:, abs(k - 0.05).argmin()].tolist(), strict=True))
    for (z_late, late), (z_early, early) in pairwise(dict(ascending).items()):
        if early >= late and not math.isclose(1 + z_early, 1 + z_late, rel_tol=1e-4):
            return [
                f"the linear power is no lower at z = {z_early:g} than at z = {z_late:g}. Check that z is in the "
                "order of the rows, and that each row is already at its own redshift."
            ]
    return []


def _number(name: str, value: float, low: float, high: float) -> float:
    try:
        if low < float(value) < high:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} is {value!r}. It must be one number between {low:g} and {high:g}.")


def _unit_doubts(name: str, values: object, expected: str) -> list[str]:
    """NumPy silently drops the unit of an astropy, pint or unyt quantity, and of those in a list."""
    if isinstance(values, list | tuple) and values:
        return _unit_doubts(name, values[0], expected)
    unit = getattr(values, "unit", None) or getattr(values, "units", None)
    if unit is None or re.sub(r"little|[\s*^()]", "", str(unit)) in {"", "dimensionless", *_SPELLINGS[expected]}:
        return []
    return [
        f"{name} has the unit {unit}, but its numbers are read as {expected}. Convert it, and pass plain numbers: "
        "divide k in 1/Mpc by h, and multiply P in Mpc^3 by h^3."
    ]


def _numbers(name: str, values: ArrayLike) -> FloatArray:
    if _has_masked_values(values):
        raise InputError(
            f"{name} has masked values, and the numbers under a mask mean nothing. Leave those entries out."
        )
    try:
        return np.asarray(values).astype(float, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of real numbers.") from None


def _has_masked_values(values: object) -> bool:
    """NumPy silently drops the mask of an array, and of those in a list."""
    if isinstance(values, list | tuple):
        return any(_has_masked_values(each) for each in values if not isinstance(each, float))
    mask = getattr(values, "mask", None)  # A pandas column has a method of that name.
    return isinstance(mask, np.ndarray | np.bool_) and bool(mask.any())
