"""How the solver's kernels are compiled, and how they share work between threads."""

import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba import types
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import intrinsic

# numba notices only a change to a kernel's own file, but ours inline code from their neighbours.
_SOURCES = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
_KERNEL_SOURCES = [text for text in _SOURCES if re.search(rb"^@(inlined|threaded|instruction)", text, re.MULTILINE)]
_KERNEL_DIGEST = hashlib.sha256(b"".join(_KERNEL_SOURCES))
SOURCE_DIGEST = hashlib.sha256(b"".join(_SOURCES))
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "nnan", "ninf", "nsz"}}
_INTERNAL: dict[str, Any] = {**_OPTIONS, "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


class _QuickCache(FunctionCache):
    """numba's own cache first imports all that compiling needs, SciPy included, which is half of the start-up time."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def threaded(function: Callable[..., Any]) -> Any:
    """Compile an entry point whose `prange` runs on threads, and cache it on disk."""
    function.__qualname__ += f"_{_KERNEL_DIGEST.hexdigest()[:8]}"
    dispatcher = numba.njit(parallel=True, **_OPTIONS)(function)
    dispatcher._cache = _QuickCache(function)
    return dispatcher


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call. It cannot allocate, and so counts no references."""
    return numba.njit(**_INTERNAL)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """As `kernel`, for a function of the innermost loops."""
    return numba.njit(forceinline=True, **_INTERNAL)(function)


def instruction(function: Callable[..., Any]) -> Any:
    """Define an operation by the LLVM code that it emits. Kernels call it without the first argument."""
    return intrinsic(function)


def use_threads(threads: int | None) -> None:
    """At most as many as numba has, which is the default."""
    available = vars(numba.config)["NUMBA_NUM_THREADS"]
    numba.set_num_threads(min(threads or available, available))


@instruction
def take_ticket(typing_context: Any, counter: Any) -> Any:
    """Add one to counter[0] atomically and return the old value, so that a free thread takes the next task."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(counter)(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", data, context.get_constant(types.int64, 1), "monotonic")

    return types.int64(counter), generate
