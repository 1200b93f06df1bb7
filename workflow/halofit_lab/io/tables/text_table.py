"""Numeric tables as other programs and people write them."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from halofit_lab.arrays import FloatArray, IntArray
from halofit_lab.errors import InputError
from halofit_lab.io.tables.text_cells import FAILED_FORMULA, Dialect, looks_like_data, parse_number
from halofit_lab.io.tables.text_header import bare_name, column_names
from halofit_lab.io.text import read_text

MAX_LINES = 2_000_000
MAX_BYTES = 2**27
MAX_LINE_LENGTH = 20_000
MAX_HEADER_LINES = 1000

_COMMENT = re.compile(rf"""["']?(?!{FAILED_FORMULA})(#|%|!|//|```)""")
_TRAILING_COMMENT = re.compile(rf"(?!{FAILED_FORMULA})#.*")
_FILLER = ' \t,;|"'  # All that a spreadsheet leaves in an empty row.
_RULE = "-=_+:| \t"  # A line drawn under a header.


@dataclass(frozen=True)
class TextTable:
    path: Path
    values: FloatArray  # (rows, columns). NaN where a cell is not a number.
    lines: IntArray  # Each row's line in the file, from 1.
    names: tuple[str, ...]  # One per column, or none.
    header: tuple[str, ...]  # Titles, comments and names above the data.
    unreadable: dict[int, tuple[int, str]]  # Column -> the row and text of its first cell that is not a number.

    def where(self, row: int) -> str:
        return f"{self.path}, line {self.lines[row]}"

    def index(self, column: int | str) -> int:
        """The position of a column given by its number, from 1, or by its name in any case, units optional."""
        count = self.values.shape[1]
        if re.fullmatch(r"\d{1,9}", str(column)) and 1 <= int(column) <= count:
            return int(column) - 1
        for simplify in (str.strip, str.casefold, bare_name):
            found = [i for i, name in enumerate(self.names) if simplify(name) == simplify(str(column))]
            if len(found) == 1:
                return found[0]
        raise InputError(f"{self.path} has no single column {column!r}. Choose from {self.describe_columns()}.")

    def column(self, column: int | str) -> FloatArray:
        """The numbers of one column, named as for `index`. They may include nan and inf, where the file says so."""
        index = self.index(column)
        if index in self.unreadable:
            row, cell = self.unreadable[index]
            found = f"holds {cell[:40]!r}, which is not a number" if cell else "is empty"
            raise InputError(f"{self.where(row)}: column {index + 1} {found}. Correct the line, or start it with #.")
        return self.values[:, index]

    def describe_columns(self) -> str:
        count = self.values.shape[1]
        return f"1 to {count}" + (f" ({', '.join(self.names)[:200]})" if self.names else "")


def read_table(path: Path, *, max_lines: int = MAX_LINES, max_bytes: int = MAX_BYTES) -> TextTable:
    """Read rows of numbers below an optional header. Take them with `column`, which reports cells that are text."""
    text = read_text(path, max_bytes, legacy=True).replace("\u2212", "-").replace("\xa0", " ")
    if text.count("\n") > max_lines:
        raise InputError(f"{path} is over the limit of {max_lines:,} lines. Give fewer rows.")
    if re.match(r'\s*(\{\s*"|\[\s*[\[{]|<[?!a-zA-Z])', text[:1000]):
        raise InputError(f"{path} looks like JSON or XML. Give a text table, with numbers in columns such as k and P.")
    header, rows, lines = _separate(path, text)
    if not text.endswith("\n") and lines[-1] == text.count("\n") + 1:
        _refuse_cut_off(path, rows, lines[-1])
    if len(rows) > 1 and rows[0] == str(len(rows) - 1) and not rows[1].isdigit():
        del rows[0], lines[0]  # A row count, as C and Fortran programs write.

    dialect = Dialect.of(rows[0])
    _refuse_mixed_marks(path, rows, lines, dialect)
    values, unreadable = _parse(path, rows, lines, dialect)
    return TextTable(path, values, np.array(lines), column_names(header, values.shape[1]), tuple(header), unreadable)


def _separate(path: Path, text: str) -> tuple[list[str], list[str], list[int]]:
    """The header's lines, the data rows, and the rows' line numbers."""
    header: list[str] = []
    rows: list[str] = []
    lines: list[int] = []
    for number, line in enumerate(text.split("\n"), start=1):
        if len(line) > MAX_LINE_LENGTH:
            raise InputError(
                f"{path}, line {number} is over the limit of {MAX_LINE_LENGTH:,} characters. Put each row on one line."
            )
        line = line.strip()
        if not line[:1].isdigit():
            if not line.strip(_FILLER) or not line.strip(_RULE):
                continue
            if _COMMENT.match(line):
                if not rows and len(header) < MAX_HEADER_LINES:
                    header.append(line)
                continue
        row = _TRAILING_COMMENT.sub("", line).rstrip() if "#" in line else line
        if rows or looks_like_data(row):
            rows.append(row)
            lines.append(number)
        elif len(header) < MAX_HEADER_LINES:
            header.append(line)
        else:
            break
    if not rows:
        raise InputError(
            f"{path} has no rows of numbers. Give a text table, with at most {MAX_HEADER_LINES} header lines."
        )
    return header, rows, lines


def _refuse_cut_off(path: Path, rows: list[str], line: int) -> None:
    """A number that lost its exponent in an interrupted copy still reads as a number."""
    *earlier, last = (len(re.split(r"[\s,;]", row)[-1].lstrip("-")) for row in rows[-21:])
    if len(earlier) >= 3 and len(set(earlier)) == 1 and last < earlier[0]:
        raise InputError(
            f"{path}, line {line}: the file seems cut off in its last row. If it is whole, end it with a line break."
        )


def _refuse_mixed_marks(path: Path, rows: list[str], lines: list[int], dialect: Dialect) -> None:
    comma = next((i for i, row in enumerate(rows) if dialect.has_decimal_comma(row)), None)
    if comma is None:
        return
    point = next((i for i, row in enumerate(rows) if re.search(r"\d\.\d", row)), None)
    if point is not None:
        raise InputError(
            f"{path}, line {lines[comma]} has a comma inside a number and line {lines[point]} a point, so the decimal "
            "mark is ambiguous. Use one decimal mark, one column separator and no thousands separators."
        )


def _parse(
    path: Path, rows: list[str], lines: list[int], dialect: Dialect
) -> tuple[FloatArray, dict[int, tuple[int, str]]]:
    try:
        return np.loadtxt(dialect.for_numpy(rows), delimiter=dialect.separator, comments=None, ndmin=2), {}
    except ValueError:
        pass  # Go cell by cell, which takes more spellings and can name the line.
    count = min(dialect.width(rows[0]), max(len(dialect.split(row)) for row in rows))
    values = []
    unreadable: dict[int, tuple[int, str]] = {}
    for row, text in enumerate(rows):
        cells = dialect.split(text)
        if not len(cells) <= count <= dialect.width(text):
            raise InputError(
                f"{path}, line {lines[row]} has {len(cells)} columns, but line {lines[0]} has {count}. "
                "Correct the wrong one, or start it with #."
            )
        cells += [""] * (count - len(cells))
        numbers = list(map(parse_number, cells))
        for column, number in enumerate(numbers):
            if number is None:
                unreadable.setdefault(column, (row, cells[column]))
        values.append(np.array(numbers, dtype=float))
    return np.array(values), unreadable
