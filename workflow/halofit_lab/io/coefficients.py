"""coefficients.json: a set of halofit coefficients, with whatever its maker recorded beside them."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, fields
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from halofit_lab.errors import InputError
from halofit_lab.io.atomic import write_text
from halofit_lab.io.damage import require_readable
from halofit_lab.io.text import read_text
from halofit_lab.models.catalogue import PUBLISHED
from halofit_lab.models.coefficients import NAMES, Coefficients
from halofit_lab.models.correction import CONSTANT, INPUTS, CorrectionFactor, factors
from halofit_lab.models.halofit_model import HalofitModel
from halofit_lab.models.model import Model
from halofit_lab.models.ranges import Ranges
from halofit_lab.models.running import INPUT_NAMES, ErrorBar, RunningFormula
from halofit_lab.models.running_inputs import VARIANCES
from halofit_lab.models.running_model import RunningModel

# A file has the lowest version that can hold it, so that an older reader refuses only what it does not know.
_WITH_CORRECTION, FORMAT_VERSION = 2, 3  # The last holds the running formula.
MAX_BYTES = 2**24
_MAX_MAGNITUDE = 1000
_TYPES = {field.name: field.type for field in fields(Coefficients) if field.name != "correction"}
_RANGES = {field.name for field in fields(Ranges)} - {"omega_lambda"}
# The running formula states its densities for today.
_ANY_EPOCH = dict.fromkeys(("omega_m", "omega_lambda", "omega_curvature"), (-np.inf, np.inf))


def write_coefficients(
    path: Path, coefficients: Coefficients | RunningFormula, extras: Mapping[str, Any] | None = None
) -> None:
    """`extras`, such as "rms", become further top-level keys."""
    if isinstance(coefficients, RunningFormula):
        document = {"format_version": FORMAT_VERSION, "running": asdict(coefficients)}
    else:
        document = _halofit_document(coefficients)
    write_text(path, json.dumps(document | dict(extras or {}), indent=2) + "\n")


def _halofit_document(coefficients: Coefficients) -> dict[str, Any]:
    values = {
        field.name: value if isinstance(value, bool) else max(float(value), -_MAX_MAGNITUDE)  # JSON has no log10(0).
        for field in fields(coefficients)
        if field.name in _TYPES and (value := getattr(coefficients, field.name)) != field.default
    }
    document: dict[str, Any] = {"format_version": 1, "coefficients": values}
    if coefficients.correction:
        document |= {"format_version": _WITH_CORRECTION, "correction": asdict(coefficients.correction)}
    return document


def read_coefficients(path: Path) -> tuple[Coefficients, dict[str, Any]]:
    """As `read_formula`, for a file that a fit of halofit's own form wrote."""
    coefficients, extras = read_formula(path)
    assert isinstance(coefficients, Coefficients)
    return coefficients, extras


def read_formula(path: Path) -> tuple[Coefficients | RunningFormula, dict[str, Any]]:
    """The coefficients, and the file's other top-level keys."""
    text = read_text(path, MAX_BYTES, legacy=True)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON ({error}). Give a coefficients.json written by the fit.") from None
    if not isinstance(document, dict):
        document = {}
    require_readable(path, version := document.pop("format_version", None), FORMAT_VERSION)
    if int(version) == FORMAT_VERSION:
        return _running(path, document.pop("running", None)), document
    values = document.pop("coefficients", None)
    if not isinstance(values, dict):
        raise InputError(f'{path} has no "coefficients" object. Give a coefficients.json written by the fit.')
    if missing := [name for name in NAMES if name not in values]:
        raise InputError(f"{path} lacks the coefficients {', '.join(missing)}. Add them.")
    for name, value in values.items():
        if name not in _TYPES:
            raise InputError(f"{path} has an unknown coefficient {name!r}. Remove it, or check its spelling.")
        if _TYPES[name] is bool:
            if not isinstance(value, bool):
                raise InputError(f"{path}: {name} is {value!r}. It must be true or false.")
        elif type(value) not in (int, float) or not abs(value) <= _MAX_MAGNITUDE:
            raise InputError(f"{path}: {name} is {value!r}. It must be a number within ±{_MAX_MAGNITUDE}.")
    correction = _correction(path, document.pop("correction", None)) if int(version) > 1 else None
    return Coefficients(**values, correction=correction), document


def _correction(path: Path, stated: Any) -> CorrectionFactor:
    with suppress(AttributeError, TypeError):
        correction = CorrectionFactor(**stated)
        axes, weights = correction.axes, correction.weights
        lists = [correction.centres, *weights.values()]
        numbers = chain([correction.width], *lists, *(axis.values() for axis in axes.values()))
        if (
            all(type(number) in (int, float) and abs(number) <= 1e6 for number in numbers)
            and len(lists) > 1
            and all(isinstance(each, list) and len(each) == len(correction.centres) > 0 for each in lists)
            and correction.width > 0.01
            and all(name in INPUTS and axis.keys() <= {CONSTANT, *INPUTS} for name, axis in axes.items())
            and all(set(factors(term)) <= axes.keys() for term in weights)
        ):
            return correction
    raise _damaged(path, "correction")


def _running(path: Path, stated: Any) -> RunningFormula:
    with suppress(KeyError, TypeError, ValueError):
        bar = ErrorBar(**stated["error_bar"])
        formula = RunningFormula(**stated | {"error_bar": bar})
        inputs, terms, knots = len(INPUT_NAMES), len(formula.heights), len(bar.ln_variances)
        positive = [formula.floor, formula.gate, *formula.highest_variances]
        arrays = (
            ([formula.wiggle_damping, *positive], (3 + len(VARIANCES),)),
            (formula.heights, (terms,)),
            ([formula.linear, *formula.weights], (1 + terms, inputs)),
            ([bar.ln_variances, bar.held_out, bar.shared], (3, knots)),
        )
        if (
            all(np.shape(each) == shape and (np.abs(each) <= 1e6).all() for each, shape in arrays)
            and min(terms, knots, *positive) > 0
            and (np.diff(bar.ln_variances) > 0).all()
        ):
            return formula
    raise _damaged(path, "running")


def _damaged(path: Path, key: str) -> InputError:
    return InputError(f'{path}: its "{key}" is missing or damaged. Give a coefficients.json written by the fit.')


def read_model(path: Path) -> Model:
    """The coefficients, with the fitted ranges under "calibrated". A range that is absent is that of the 2003 fit."""
    coefficients, extras = read_formula(path)
    stated = extras.get("calibrated", {})
    ranges = {}
    try:
        for name in _RANGES & stated.keys():
            low, high = stated[name]
            if not float(low) <= float(high):  # Or NaN, which would turn off the warnings of this range.
                raise ValueError
            ranges[name] = float(low), float(high)
    except (AttributeError, TypeError, ValueError, OverflowError):
        raise InputError(f'{path}: each entry of "calibrated" must be [lowest, highest]. Correct it.') from None
    if isinstance(coefficients, RunningFormula):
        return RunningModel(name=str(path), formula=coefficients, ranges=Ranges(**_ANY_EPOCH | ranges))
    keeps_level = extras.get("beyond_range") == "takahashi12" and not coefficients.correction
    fallback = PUBLISHED["takahashi12"] if coefficients.correction or keeps_level else None
    return HalofitModel(
        name=str(path), coefficients=coefficients, ranges=Ranges(**ranges), fallback=fallback, keeps_level=keeps_level
    )
