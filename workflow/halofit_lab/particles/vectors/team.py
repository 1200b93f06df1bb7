"""Threads that share the work of one kernel."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import TypeVar

import numba
import numpy as np

from halofit_lab.arrays import IntArray
from halofit_lab.particles.vectors.buffers import aligned_zeros
from halofit_lab.particles.vectors.compiler import inlined
from halofit_lab.particles.vectors.simd import fetch_and_add

_Result = TypeVar("_Result")


class Team:
    """The calling thread and its helpers. By default there is one for each core that the process may use."""

    def __init__(self, threads: int | None = None) -> None:
        cores = vars(numba.config)["NUMBA_NUM_THREADS"]
        self.size: int = min(threads or cores, cores)
        self._helpers = ThreadPoolExecutor(max(self.size - 1, 1))
        self._tickets = aligned_zeros((self.size, 16), np.int64)  # Each counter has cache lines to itself.

    def run(self, work: Callable[..., _Result], *arguments: object) -> list[_Result]:
        """Call `work(worker, tickets, *arguments)` on every thread, and return the results by worker.

        The calls divide the work by their numbers, or ask `next_task` for it.
        """
        self._tickets[:, 0] = 0
        calls = [partial(work, worker, self._tickets, *arguments) for worker in range(self.size)]
        others = [self._helpers.submit(call) for call in calls[1:]]
        try:
            results = [calls[0]()]
            # On a busy machine a helper may be slow to wake. Its share is then done here, instead of waited for.
            return results + [
                call() if other.cancel() else other.result() for call, other in zip(calls[1:], others, strict=True)
            ]
        except BaseException:
            wait([other for other in others if not other.cancel()])
            raise


@inlined
def next_task(worker: int, tickets: IntArray, count: int) -> int:
    """One of `count` tasks that no worker has taken, or -1.

    A worker goes through its own run of tasks before it helps with the others'. So it keeps to one part of the box
    from kernel to kernel, and finds that part in its own cache.
    """
    workers = len(tickets)
    for turn in range(workers):
        owner = worker + turn - workers * (worker + turn >= workers)
        first, end = owner * count // workers, (owner + 1) * count // workers
        if first + tickets[owner, 0] < end:
            task = first + fetch_and_add(tickets[owner], 1)
            if task < end:
                return task
    return -1
