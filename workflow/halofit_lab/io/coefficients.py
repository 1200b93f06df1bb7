"""coefficients.json: a set of halofit coefficients, with whatever its maker recorded beside them."""

import json
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from halofit_lab.errors import InputError
from halofit_lab.io.atomic import write_text
from halofit_lab.io.text import read_text
from halofit_lab.io.versions import require_readable
from halofit_lab.models.calibration import Calibration
from halofit_lab.models.coefficients import NAMES, Coefficients

FORMAT_VERSION = 1
MAX_BYTES = 2**24
_MAX_MAGNITUDE = 1000
_RANGES = {field.name for field in fields(Calibration)} - {"name", "coefficients"}


def write_coefficients(path: Path, coefficients: Coefficients, extras: Mapping[str, Any] | None = None) -> None:
    """`extras`, such as "rms", become further top-level keys."""
    values = {
        field.name: value if isinstance(value, bool) else max(float(value), -_MAX_MAGNITUDE)  # JSON has no log10(0).
        for field in fields(coefficients)
        if (value := getattr(coefficients, field.name)) != field.default
    }
    document = {"format_version": FORMAT_VERSION, "coefficients": values, **(extras or {})}
    write_text(path, json.dumps(document, indent=2) + "\n")


def read_coefficients(path: Path) -> tuple[Coefficients, dict[str, Any]]:
    """The coefficients, and the file's other top-level keys."""
    text = read_text(path, MAX_BYTES, legacy=True)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON ({error}). Give a coefficients.json written by the fit.") from None
    if not isinstance(document, dict):
        document = {}
    require_readable(path, document.pop("format_version", None), FORMAT_VERSION)
    values = document.pop("coefficients", None)
    if not isinstance(values, dict):
        raise InputError(f'{path} has no "coefficients" object. Give a coefficients.json written by the fit.')
    if missing := [name for name in NAMES if name not in values]:
        raise InputError(f"{path} lacks the coefficients {', '.join(missing)}. Add them.")
    types = {field.name: field.type for field in fields(Coefficients)}
    for name, value in values.items():
        if name not in types:
            raise InputError(f"{path} has an unknown coefficient {name!r}. Remove it, or check its spelling.")
        if types[name] is bool:
            if not isinstance(value, bool):
                raise InputError(f"{path}: {name} is {value!r}. It must be true or false.")
        elif type(value) not in (int, float) or not abs(value) <= _MAX_MAGNITUDE:
            raise InputError(f"{path}: {name} is {value!r}. It must be a number within ±{_MAX_MAGNITUDE}.")
    return Coefficients(**values), document


def read_calibration(path: Path) -> Calibration:
    """The coefficients, with the fitted ranges under "calibrated". A range that is absent is that of the 2003 fit."""
    coefficients, extras = read_coefficients(path)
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
    return Calibration(str(path), coefficients, **ranges)
