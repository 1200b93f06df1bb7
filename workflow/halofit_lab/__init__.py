"""Reproduce halofit (Smith et al. 2003), from random seeds to fitted coefficients."""

from importlib import import_module

from halofit_lab.errors import HalofitWarning, InputError

__version__ = "0.1.0"
__all__ = ["HalofitWarning", "InputError", "halofit"]


def __getattr__(name: str) -> object:
    # Loaded on first use, so that importing any other part of the package does not pay for it.
    if name != "halofit":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = import_module("halofit_lab.api.prediction").halofit
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
