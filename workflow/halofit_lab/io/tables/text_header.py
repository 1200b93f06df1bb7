"""What the lines above a table say: the names of its columns, and settings such as `z = 0.5`."""

import re
from collections.abc import Iterable, Iterator, Sequence

from halofit_lab.io.tables.text_cells import Dialect, parse_number

_LINES_SEARCHED = 4
_CLAUSE_LENGTH = 80
_SUPERSCRIPTS = str.maketrans("⁻¹³", "-13")
_UNIT = re.compile(r"[\[(].*|\W*(h|1)?\W*[mk]pc.*|h\^?-?\d.*|-", re.IGNORECASE)
VALUE = r"[-+]?(?:\d+(?:[.,]\d+)*|\.\d+)(?:[ed][-+]?\d+)?"


def column_names(header: Sequence[str], count: int) -> tuple[str, ...]:
    """The names in the lowest header line that has `count` of them, with their units; else none."""
    units = [""] * count
    for line in reversed(header[-_LINES_SEARCHED:]):
        names = next((names for names in _splittings(line, count) if len(names) == count), None)
        if names is None or _is_setting(names):
            continue
        if all(_UNIT.fullmatch(name) or not name for name in names):
            units = names
            continue
        return tuple(f"{name} {unit}".strip() for name, unit in zip(names, units, strict=True))
    return ()


def bare_name(name: str) -> str:
    """A column's name in lower case, without its unit: "k" for "K [h/Mpc]", and "p(k)" for "P(k) (Mpc/h)^3"."""
    return re.split(r"\[|\s\(|\s+in\s|\s(?:h|1|mpc)\b|\((?=[^)]*pc)", name.casefold().strip(), maxsplit=1)[0].strip()


def stated_values(lines: Iterable[str], key: str) -> list[float | None]:
    """The distinct values that follow the regular expression `key` and = or :. None stands for a list of numbers."""
    pattern = re.compile(rf"(?<![\w/])(?:{key}) ?\s?[=:]\s*({VALUE})(, \d[\d.]*(?![\w:]))?", re.IGNORECASE)
    found = (None if more else parse_number(value) for line in lines for value, more in pattern.findall(line))
    return list(dict.fromkeys(found))


def plain_text(text: str) -> str:
    """In lower case, with LaTeX's markup, superscripts and other spellings of units reduced to h, mpc, ^ and -."""
    text = re.sub(r"\\(mathrm|text|rm ?)|[{}$]", "", re.sub(r"\\[,;! ]|[~_\t]", " ", text)).casefold()
    text = re.sub(
        r"megaparsecs?|\bcmpc", "mpc", text.translate(_SUPERSCRIPTS).replace("**", "^").replace("littleh", "h")
    )
    return re.sub(" +", " ", text)


def clause_before(text: str, position: int) -> str:
    """The words that lead up to `position`, since the last comma, semicolon or full stop."""
    return re.split(r"(?<!\(k),|;|\. ", text[max(position - _CLAUSE_LENGTH, 0) : position])[-1]


def excerpt(line: str) -> str:
    """A header's line, short and safe enough to quote in a message."""
    text = line.lstrip("#%!/ \t")
    return repr(text[:_CLAUSE_LENGTH] + "..." * (len(text) > _CLAUSE_LENGTH))


def _is_setting(words: list[str]) -> bool:
    """Whether a line with as many words as there are columns is really "z=0 h=0.7", "z = 0" or "Redshift: 2"."""
    if 2 <= len(words) <= 3 and parse_number(words[-1]) is not None and (len(words) == 2 or words[1] in ("=", ":")):
        return True
    return all(re.fullmatch(r"\w+=\S*", word) or not word for word in words)


def _splittings(line: str, count: int) -> Iterator[list[str]]:
    text = re.sub(r"^(\"?)[#%!/]+\s*(columns?\s*:\s*)?", r"\1", line, flags=re.IGNORECASE)
    if re.match(r"1\s?:", text):  # CLASS numbers its columns.
        yield [name.strip() for name in re.split(r"(?<!\S)\d+\s?:", text)[1:]]
    for separator in ";|\t,":
        if separator in text and not re.fullmatch(r"[^,]*\([^,)]*,[^,]*\)[^,]*", text):  # Not the comma of P(k,z).
            names = Dialect(separator).split(text)
            yield names
            if text.endswith(separator):
                yield [*names, ""]
            if text.startswith("\t"):
                yield names[1:]
            if text.startswith('"'):
                yield ["", *names]  # R gives its row numbers no name.
    words: list[str] = []
    for word in re.findall(r"(?:\[[^\[\]]*\]|\([^()]*\)|\S)+", text):
        word = word.strip("\"'")
        if words and _UNIT.fullmatch(word) and not _UNIT.fullmatch(words[-1]):
            words[-1] += " " + word
        else:
            words.append(word)
    yield words
    if count > 1:
        yield re.split(r"\s{2,}", text.strip())
