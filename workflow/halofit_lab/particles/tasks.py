"""Work that is cut into tasks for a pool of threads."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

PIECE = 2**16  # Particles or cells per task: about as many as fit in a core's own cache.

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def slices(count: int, step: int = PIECE) -> list[slice]:
    """They do not depend on the number of threads, so neither does a sum that is added up slice by slice."""
    return [slice(start, min(start + step, count)) for start in range(0, count, step)]


def plane_slices(count: int, cells_per_plane: int) -> list[slice]:
    return slices(count, max(1, PIECE // cells_per_plane))


def run_tasks(work: Callable[[_Item], _Result], items: Iterable[_Item], threads: int) -> list[_Result]:
    """The results, in the order of `items`."""
    if threads == 1:
        return list(map(work, items))
    with ThreadPoolExecutor(threads) as pool:
        try:
            results = pool.map(work, items)
        except RuntimeError as error:  # Under a limit on address space, a thread's stack may not fit.
            raise MemoryError(str(error)) from None
        return list(results)
