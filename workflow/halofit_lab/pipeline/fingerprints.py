"""Hashes of the code that a step runs, so that Snakemake reruns it when that code changes, and only then."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from halofit_lab.pipeline.locations import PACKAGE

_READERS = {
    "halofit_lab.particles.run": "halofit_lab.io.run_json"
}  # What builds a step's arguments without its importing it.


def fingerprint(*modules: str) -> str:
    """Covers the modules, all that they import of ours, and data files beside them that they name.

    Comments, docstrings, layout and the version number are left out.
    """
    digests = [f"{name} {_inspect(name)[0]}" for name in sorted(imported_modules(*modules))]
    return hashlib.sha256("\n".join(digests).encode()).hexdigest()[:16]


def imported_modules(*modules: str) -> set[str]:
    found: set[str] = set()
    waiting = list(modules)
    while waiting:
        if (name := waiting.pop()) not in found and _source(name).is_file():
            found.add(name)
            waiting.extend(_inspect(name)[1])
            waiting.append(_READERS.get(name, name))
    return found


def file_digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:16]


def _source(module: str) -> Path:
    return PACKAGE.parent / f"{module.replace('.', '/')}.py"


@cache
def _inspect(module: str) -> tuple[str, tuple[str, ...]]:
    """The hash of one module, and the names that it imports."""
    path = _source(module)
    data = {file.name: file for file in path.parent.iterdir() if file.suffix != ".py" and file.is_file()}
    tree = ast.parse(path.read_bytes(), path)
    imports: list[str] = []
    words = list(_words(tree))
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            imports += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            imports += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node.value in data:
            words.append(file_digest(data[node.value]))
    ours = tuple(name for name in imports if name.startswith(f"{PACKAGE.name}."))
    return hashlib.sha256(" ".join(words).encode()).hexdigest(), ours


def _words(node: Any) -> Iterator[str]:
    """Like `ast.dump`, but without docstrings, and the same in every version of Python."""
    if isinstance(node, list):
        yield "["
        for item in node:
            if not (isinstance(item, ast.Expr) and isinstance(item.value, ast.Constant)):
                yield from _words(item)
        yield "]"
    elif isinstance(node, ast.JoinedStr):  # Some versions pad these with empty strings.
        yield "JoinedStr"
        yield from _words([part for part in node.values if getattr(part, "value", None) != ""])
    elif isinstance(node, ast.AST):
        yield type(node).__name__
        for field, value in ast.iter_fields(node):
            if value is not None and value != []:
                yield field
                yield from _words(value)
    else:
        yield ascii(node)
