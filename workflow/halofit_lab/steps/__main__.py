"""`python -m halofit_lab.steps NAME JSON...` calls `main` of the step NAME, with the JSON objects as keywords."""

import importlib
import json
import os
import signal
import sys
import threading
import time
import typing
from pathlib import Path
from types import UnionType
from typing import Any

from halofit_lab.errors import InputError

_OFFERED = ("threads", "fingerprint")  # Every rule passes these, and a step takes them only if it declares them.


def convert(value: Any, annotation: Any) -> Any:
    """Turn JSON into the `Path` or `Run` that a parameter's annotation asks for. A file left out arrives as []."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin in (UnionType, typing.Union):
        return None if value is None or value == [] else convert(value, arguments[0])
    if origin is list:
        return [convert(item, arguments[0]) for item in ([value] if isinstance(value, str) else value)]
    if annotation is Path:
        return Path(value)
    if getattr(annotation, "__name__", None) == "Run":
        from halofit_lab.io.run_json import read_run, run_from_description

        return read_run(Path(value)) if isinstance(value, str) else run_from_description(value)
    return value


def call_step(name: str, *documents: str) -> None:
    given = {key: value for document in documents for key, value in json.loads(document).items()}
    if "threads" in given:  # numba reads this when it is imported.
        os.environ["NUMBA_NUM_THREADS"] = str(given["threads"])
    step = importlib.import_module(f"halofit_lab.steps.{name}").main
    annotations = typing.get_type_hints(step)
    wanted = {key: value for key, value in given.items() if key in annotations or key not in _OFFERED}
    step(**{key: convert(value, annotations.get(key)) for key, value in wanted.items()})


def end_with_parent() -> None:
    """A job that outlived a killed Snakemake would compete with the next one for the same files."""
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os.kill(os.getpid(), signal.SIGTERM)

    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))  # Unwinds, removing partial files.
    threading.Thread(target=watch, daemon=True).start()


if __name__ == "__main__":
    end_with_parent()
    try:
        call_step(*sys.argv[1:])
    except (InputError, OSError) as error:
        sys.exit(f"{sys.argv[1]}: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
