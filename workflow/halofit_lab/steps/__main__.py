"""`python -m halofit_lab.steps NAME JSON...` calls `main` of the step NAME, with the JSON objects as keywords."""

import importlib
import json
import sys
import typing
from pathlib import Path
from types import UnionType
from typing import Any

from halofit_lab.errors import InputError


def convert(value: Any, annotation: Any) -> Any:
    """Turn file names into the `Path` or `Run` that a parameter's annotation asks for."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if value is None:
        return None
    if origin in (UnionType, typing.Union):
        return convert(value, arguments[0])
    if origin is list:
        return [convert(item, arguments[0]) for item in ([value] if isinstance(value, str) else value)]
    if annotation is Path:
        return Path(value)
    if getattr(annotation, "__name__", None) == "Run":
        from halofit_lab.io.run_json import read_run

        return read_run(Path(value))
    return value


def call_step(name: str, *documents: str) -> None:
    step = importlib.import_module(f"halofit_lab.steps.{name}").main
    annotations = typing.get_type_hints(step)
    given = {key: value for document in documents for key, value in json.loads(document).items()}
    if "threads" not in annotations:
        given.pop("threads", None)
    step(**{key: convert(value, annotations.get(key)) for key, value in given.items()})


if __name__ == "__main__":
    try:
        call_step(*sys.argv[1:])
    except (InputError, OSError) as error:
        sys.exit(f"{sys.argv[1]}: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
