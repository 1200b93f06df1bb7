"""Halofit for spectra at several redshifts: all at once if they allow it, and one by one if any is unusual."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from halofit_lab.arrays import FloatArray, Floats
from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.batch import tabulated
from halofit_lab.errors import InputError
from halofit_lab.models.calibration import Calibration
from halofit_lab.models.doubts import Doubt
from halofit_lab.models.tabulated_halofit import Prediction, predict

_SMALLEST_BATCH = 6  # Fewer spectra are as quick one by one.


class Request(NamedTuple):
    cosmology: Cosmology
    model: Calibration
    check_k: bool
    extrapolate: bool


def nonlinear_rows(
    k: FloatArray, rows: FloatArray, z: FloatArray, request: Request, *, name_rows: bool = True
) -> tuple[FloatArray, list[Doubt]]:
    """`rows` of linear power, one for each `z`, at `k` in any order. Each kind of doubt is given once."""
    request.model.require_terms_for(request.cosmology)
    order = k.argsort(kind="stable") if np.count_nonzero(k[1:] < k[:-1]) else slice(None)
    result, k = np.empty(rows.shape), k[order]
    if len(rows) >= _SMALLEST_BATCH:
        with suppress(InputError):
            batch = _predict(k, rows[:, order].T, z, request)
            result[:, order] = batch.power.T
            return result, batch.doubts

    doubted: dict[str, list[int]] = {}
    for index, redshift in enumerate(z.tolist()):
        try:
            prediction = _predict(k, rows[index, order], redshift, request)
        except InputError as error:
            raise InputError(f"{_row(index, z)}: {error}" if name_rows else str(error)) from None
        result[index, order] = prediction.power
        for doubt in prediction.doubts:
            doubted.setdefault(doubt.text, []).append(index)
    return result, [Doubt(text, np.bincount(indices, minlength=len(z)) > 0) for text, indices in doubted.items()]


def place(doubt: Doubt, z: FloatArray) -> str:
    """The words that say which rows a doubt is about."""
    first, *others = np.flatnonzero(np.broadcast_to(doubt.where, z.shape)).tolist()
    return _row(first, z) + (f" and {len(others)} more: " if others else ": ")


def _row(index: int, z: FloatArray) -> str:
    return f"p_linear[{index}] (z = {z[index]:g})"


def _predict(k: FloatArray, power: FloatArray, z: Floats, request: Request) -> Prediction:
    cosmology, model, check_k, extrapolate = request
    return predict(tabulated(k, power), cosmology, z, model, check_k=check_k, extrapolate=extrapolate)
