"""One job: a step's name, and JSON objects that hold its keywords."""

import importlib
import json
import os
import sys
import typing
import warnings
from collections.abc import Sequence
from pathlib import Path
from types import UnionType

from halofit_lab.pipeline.arguments import in_pieces, joined
from halofit_lab.pipeline.caches import use_writable_caches
from halofit_lab.pipeline.failures import one_line
from halofit_lab.pipeline.receipts import write_receipts
from halofit_lab.steps.running.compiling import compiling_in_turn

# Rules pass these to any step, which takes them only if it declares them.
_OFFERED = ("threads", "fingerprint", "outside_files", "declared")


def run_job(arguments: Sequence[str]) -> int:
    """The exit status. A fault of the input or of the machine is told in one line."""
    name, *documents = joined(arguments)
    given = {key: value for document in documents for key, value in json.loads(document).items()}
    os.environ["NUMBA_NUM_THREADS"] = str(given["threads"])  # numba reads this when it is imported.
    use_writable_caches()
    try:
        step = importlib.import_module(f"halofit_lab.steps.{name}").main
        annotations = typing.get_type_hints(step)
        wanted = {key: value for key, value in given.items() if key in annotations or key not in _OFFERED}
        with warnings.catch_warnings(), compiling_in_turn(name):  # The first lets each job give its own warnings.
            step(**{key: convert(value, annotations.get(key)) for key, value in wanted.items()})
        write_receipts(**given["declared"], step=[name, *in_pieces(documents[0])])
    except Exception as error:
        if (line := one_line(error)) is None:
            raise
        print(f"{name}: {line}", file=sys.stderr)
        return 1
    return 0


def convert(value: typing.Any, annotation: object) -> object:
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
