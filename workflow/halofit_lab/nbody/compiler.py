"""How the solver's kernels are compiled, and how they share work between threads."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba import types
from numba.extending import intrinsic

# numba notices only a change to a kernel's own file, but ours inline code from their neighbours.
SOURCE_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))))
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "nnan", "ninf", "nsz"}}


def threaded(function: Callable[..., Any]) -> Any:
    """Compile an entry point whose `prange` runs on threads, and cache it on disk."""
    function.__qualname__ += f"_{SOURCE_DIGEST.hexdigest()[:8]}"
    return numba.njit(parallel=True, cache=True, **_OPTIONS)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call. It cannot allocate, and so counts no references."""
    return numba.njit(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """As `kernel`, for a function of the innermost loops."""
    return numba.njit(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, **_OPTIONS)(
        function
    )


@intrinsic
def take_ticket(typing_context: Any, counter: Any) -> Any:
    """Add one to counter[0] atomically and return the old value, so that a free thread takes the next task."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(counter)(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", data, context.get_constant(types.int64, 1), "monotonic")

    return types.int64(counter), generate
