"""Reading one YAML or JSON config file. Scalars stay text, for the schema to give them their types."""

import json
import re
from pathlib import Path
from typing import Any

import yaml

from halofit_lab.errors import InputError
from halofit_lab.io.text import read_text

MAX_BYTES = 2**20
MAX_DEPTH = 20
MAX_VALUES = 200_000  # With aliases expanded.

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_SPLIT_NUMBER = re.compile(r"[-+−]?[\d,]+,\d[-+−.\deEdD]*")
_JSON_ESCAPE = re.compile(r"\\\\|\\u[dD][89abAB]..\\u[dD][c-fC-F]..")  # The first keeps an escaped backslash whole.
_NULL, _MERGE = "tag:yaml.org,2002:null", "tag:yaml.org,2002:merge"


def read_config_file(path: Path) -> dict[str, Any]:
    text = read_text(path, MAX_BYTES)
    if not text.strip():
        raise InputError(f"{path} is empty. Save your settings in it, or leave it out.")
    text = _plain_indentation(_JSON_ESCAPE.sub(_as_yaml_escape, text) if _is_json(text) else text)
    try:
        _limit_nesting(text)
        root = yaml.compose(text, _Loader)
        content = _Builder().build(root, 0) if root else None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        advice = error.note or "Check the indentation, and quote text that has any of : # [ { * &."
        if re.match(r" *\t", text.split("\n")[min(line - 1, text.count("\n"))]):
            advice = "The file is indented with both tabs and spaces. Use only one of them."
        elif stray := re.search(r"^ *(```|//)", text, re.MULTILINE):
            advice = f"Remove the lines that start with {stray[1]}. A comment starts with #."
        raise InputError(f"{path}, line {line}: {error.problem}. {advice}") from None
    except yaml.YAMLError:
        raise InputError(f"{path} has a character that YAML does not allow. Save it as plain text.") from None
    if content is not None and not isinstance(content, dict):
        raise InputError(f"{path} is not a config. Write `key: value` lines, with a space after each colon.")
    return content or {}


def _plain_indentation(text: str) -> str:
    """YAML refuses tabs, and takes no-break spaces (from a web page) for part of the key."""
    lines = [(line, len(line) - len(line.lstrip(" \t\xa0"))) for line in text.split("\n")]
    indents = {character for line, width in lines if line[width : width + 1] not in "#" for character in line[:width]}
    tab = "\t" if {" ", "\t"} <= indents and not _is_json(text) else "  "  # Mixed with spaces, a tab has no one width.
    return "\n".join(
        line[:width].replace("\t", tab).replace("\xa0", " ") + line[width:].replace(":\xa0", ": ").rstrip()
        if line[width : width + 1] not in "#"
        else ""
        for line, width in lines
    )


def _as_yaml_escape(escape: re.Match[str]) -> str:
    """JSON writes a character beyond U+FFFF as two escapes, which YAML refuses."""
    character = json.loads(f'"{escape[0]}"')
    return f"\\U{ord(character):08x}"


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


def _refusal(place: Any, problem: str, advice: str) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=place.start_mark, note=advice)


def _too_deep(place: Any) -> yaml.MarkedYAMLError:
    return _refusal(place, f"it is nested deeper than the limit of {MAX_DEPTH} levels", "No setting needs that.")


def _limit_nesting(text: str) -> None:
    """Parsing needs no recursion, so it can find what would overflow the stack when composed."""
    depth = 0
    for event in yaml.parse(text, _Loader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH:
            raise _too_deep(event)


def _with_decimal_commas(entries: list[tuple[yaml.Node, yaml.Node]]) -> list[tuple[yaml.Node, yaml.Node]]:
    """In `{gamma: 0,21}`, YAML ends the value at the comma and takes 21 for a key without a value. Join them again."""
    joined: list[tuple[yaml.Node, yaml.Node]] = []
    for key, value in entries:
        last = joined[-1][1] if joined else None
        if (
            isinstance(last, yaml.ScalarNode)
            and isinstance(key, yaml.ScalarNode)
            and (value.tag, value.value) == (_NULL, "")
            and key.start_mark.index == last.end_mark.index + 1
            and _SPLIT_NUMBER.fullmatch(text := f"{last.value},{key.value}")
        ):
            joined[-1] = joined[-1][0], yaml.ScalarNode(last.tag, text, last.start_mark, key.end_mark)
        else:
            joined.append((key, value))
    return joined


class _Builder:
    """Turns YAML's nodes into dicts, lists and text, counting them."""

    def __init__(self) -> None:
        self.values = 0

    def build(self, node: yaml.Node, depth: int) -> Any:
        self.values += 1
        if self.values > MAX_VALUES:
            raise _refusal(node, f"it expands past the limit of {MAX_VALUES} values", "Use fewer aliases.")
        if depth > MAX_DEPTH:
            raise _too_deep(node)
        if isinstance(node, yaml.ScalarNode):
            return None if node.tag == _NULL else node.value
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, depth + 1) for item in node.value]
        return self._mapping(node, depth)

    def _mapping(self, node: yaml.Node, depth: int) -> dict[str, Any]:
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, value_node in _with_decimal_commas(node.value):
            value = self.build(value_node, depth + 1)
            if key.tag == _MERGE:
                for parent in value if isinstance(value, list) else [value]:
                    if not isinstance(parent, dict):
                        raise _refusal(key, "`<<` is not followed by a mapping", "Give it the alias of one.")
                    inherited = parent | inherited
            elif not isinstance(key, yaml.ScalarNode):
                raise _refusal(key, "a key is a list or a mapping", "Use a plain name.")
            elif key.value in own:
                raise _refusal(key, f"{key.value!r} is given twice", "Keep one, or join the two.")
            else:
                own[key.value] = value
        return inherited | own
