"""Compiled kernels, kept on disk. This is the one module that relies on private parts of numba's cache."""

from collections.abc import Callable
from contextlib import suppress
from typing import ParamSpec, TypeVar

import numba
from numba.core.base import BaseContext
from numba.core.caching import FunctionCache
from numba.core.compiler import CompileResult
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class _QuickCache(FunctionCache):
    """numba's own cache first imports all that compiling needs, SciPy included, which is half of the start-up time."""

    def load_overload(self, sig: tuple[numba.types.Type, ...], target_context: BaseContext) -> CompileResult | None:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def cache_on_disk(dispatcher: Dispatcher) -> Dispatcher:
    """As numba's `cache=True`. Where no folder is writable, each process compiles for itself instead of failing."""
    with suppress(RuntimeError):
        vars(dispatcher)["_cache"] = _QuickCache(dispatcher.py_func)
    return dispatcher


def task_kernel(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Compile a function that runs as one task of a thread pool, without the interpreter's lock.

    The cache notices changes to the function's own file only, so the helpers that it calls must stand there too.
    """
    return cache_on_disk(numba.njit(nogil=True, error_model="numpy")(function))
