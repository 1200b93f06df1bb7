"""Our halofit inside other programs: `camb`, `cobaya` and `ccl`. Each needs the extra of the same name."""

from importlib import import_module
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    if name not in ("camb", "ccl", "cobaya"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.{name}")
