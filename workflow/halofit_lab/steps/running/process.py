"""The life of the process that a rule starts."""

import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Sequence

from halofit_lab.steps.running.workers import SERVE, hand_over, serve

# Python's default of 700 has it search for garbage again and again while libraries load and kernels compile.
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def main(arguments: Sequence[str]) -> int:
    end_with_parent()
    try:
        if arguments[0] != SERVE and (status := hand_over(arguments)) is not None:
            return status
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        from halofit_lab.steps.running.call import run_job

        return serve(int(arguments[1]), run_job) if arguments[0] == SERVE else run_job(arguments)
    except KeyboardInterrupt:
        return 130
    finally:
        gc.freeze()  # Spares a last search at exit.


def end_with_parent() -> None:
    """A job that outlived a killed Snakemake would compete with the next one for the same files."""
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os.kill(os.getpid(), signal.SIGTERM)

    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))  # Unwinds, removing partial files.
    threading.Thread(target=watch, daemon=True).start()
