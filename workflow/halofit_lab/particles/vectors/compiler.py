"""How vector kernels are compiled."""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numba

from halofit_lab.particles.kernel_cache import WITHOUT_ALLOCATION, WITHOUT_WRAPPERS, cache_on_disk

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_SOURCES = Path(__file__).parents[3]
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract", "nnan", "ninf", "nsz"},
    **WITHOUT_ALLOCATION,
}
_INTERNAL: dict[str, Any] = _OPTIONS | WITHOUT_WRAPPERS


def task(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Compile a function that Python calls, and cache it on disk. It releases the interpreter's lock."""
    # numba notices only a change to a kernel's own file, but ours inline code from the modules that they import.
    function.__qualname__ += f"_{source_digest(function.__module__)[:8]}"
    return cache_on_disk(numba.njit(nogil=True, **_OPTIONS)(function))


def kernel(function: Callable[..., object]) -> Callable[..., Any]:
    """Compile a function that only kernels call. No kernel can allocate, and so none counts references."""
    return numba.njit(**_INTERNAL)(function)


def inlined(function: Callable[..., object]) -> Callable[..., Any]:
    """As `kernel`, for a function of the innermost loops."""
    return numba.njit(forceinline=True, **_INTERNAL)(function)


@cache
def source_digest(module: str) -> str:
    """A hash of one of our modules, and of those that it imports from `particles` or `power`, directly or not."""
    text = (_SOURCES / f"{module.replace('.', '/')}.py").read_bytes()
    imported = re.findall(rb"^from (halofit_lab\.(?:particles|power)\.[\w.]+) import", text, re.MULTILINE)
    return hashlib.sha256(text + "".join(source_digest(name.decode()) for name in imported).encode()).hexdigest()
