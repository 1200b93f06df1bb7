"""What the plug-ins share."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from halofit_lab.api.batches import Request, nonlinear_rows
from halofit_lab.arrays import FloatArray
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.errors import HalofitWarning
from halofit_lab.models.calibration import Calibration
from halofit_lab.models.doubts import Doubt

_TOLD: set[str] = set()  # Samplers reset Python's own record of warnings, and build their objects anew at each point.


@contextmanager
def host_of(extra: str) -> Iterator[None]:
    """Around the imports of a host."""
    try:
        yield
    except ImportError as error:
        raise ImportError(
            f"halofit_lab.plugins.{extra} needs the extra `{extra}` ({error}). "
            f'In a clone of halofit-lab, run: pip install ".[{extra}]"',
            name=error.name,
        ) from None


def warn(text: str) -> None:
    warnings.warn(text, HalofitWarning, stacklevel=2)


def boost(
    k: FloatArray,
    z: FloatArray,
    p_linear: FloatArray,
    cosmology: Cosmology,
    model: Calibration,
    tell: Callable[[str], object] = warn,
    host_doubts: Sequence[Doubt] = (),
) -> FloatArray:
    """Nonlinear over linear power, shaped (z, k), for `k` in h/Mpc. Each doubt is told once in a process."""
    power, doubts = nonlinear_rows(k, p_linear, z, Request(cosmology, model, check_k=False, extrapolate=True))
    if new := [doubt for doubt in (*host_doubts, *doubts) if doubt.text not in _TOLD]:
        _TOLD.update(doubt.text for doubt in new)
        tell(" ".join([*(_with_redshifts(doubt, z) for doubt in new), "This is said only once."]))
    return power / p_linear


def _with_redshifts(doubt: Doubt, z: FloatArray) -> str:
    affected = z[np.broadcast_to(doubt.where, z.shape)]
    return (
        f"At z = {' to '.join(dict.fromkeys(f'{end:.3g}' for end in (affected.min(), affected.max())))}, {doubt.text}"
    )
