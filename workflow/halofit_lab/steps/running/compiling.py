"""Jobs that need the same numba kernels compile in turn, so that all but the first find them in the cache."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from halofit_lab.io.lock import hold_lock
from halofit_lab.steps.running.workers import FOLDER_VARIABLE

_USE_THE_SOLVER = ("glass", "simulate")  # The kernels of every other step are the estimator's.


@contextmanager
def compiling_in_turn(step: str) -> Iterator[None]:
    """Call it once the step is imported. Cluster jobs, which share no such folder, do not wait for each other."""
    folder = os.getenv(FOLDER_VARIABLE)
    if "numba" not in sys.modules or not folder or not Path(folder).is_dir():
        yield
        return
    from numba.core import event

    path = Path(folder, "solver.lock" if step in _USE_THE_SOLVER else "estimator.lock")

    class Turn(event.Listener):
        """numba announces its own lock before it looks in its cache, and again for each kernel that is called."""

        depth = 0

        def on_start(self, _: event.Event) -> None:
            if not self.depth:
                self.lock = hold_lock(path, wait=True)
            self.depth += 1

        def on_end(self, _: event.Event) -> None:
            self.depth -= 1
            if not self.depth and self.lock is not None:
                os.close(self.lock)

    with event.install_listener("numba:compiler_lock", Turn()):
        yield
