"""Our JSON files, each of which carries its format version."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from halofit_lab.errors import InputError
from halofit_lab.io.atomic import write_text
from halofit_lab.io.versions import require_readable

FORMAT_VERSION = 1


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    write_text(path, json.dumps({"format_version": FORMAT_VERSION, **content}, indent=1) + "\n")


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged ({error}). Delete it and make it again.") from None
    require_readable(path, content.get("format_version") if isinstance(content, dict) else None, FORMAT_VERSION)
    return content
