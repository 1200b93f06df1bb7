"""Splitting a line of a text table into cells, and reading a cell as a number."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass

# Fortran writes D for E, and leaves the letter out of a three-digit exponent.
_NUMBER = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+))(?:[ed]([-+]?\d+)|([-+]\d{3}))?", re.IGNORECASE | re.ASCII)
_NOT_FINITE = re.compile(r"[-+]?(nan|inf|infinity)", re.IGNORECASE | re.ASCII)
# What spreadsheets write for a failed formula. It starts with #, but is a cell and not a comment.
FAILED_FORMULA = r"#(?:N/A|DIV/0!|VALUE!|NUM!|REF!|NAME\?|NULL!)"
# A number, a damaged one, or a mark for a missing one; but not "1:k" or a date.
_MEANT_AS_NUMBER = re.compile(
    rf"(?!\d+:|\d+-\d+-|\d+/)[-+]?\.?\d|([-+]?(nan|inf|infinity)|n/?a|null|none|\*{{4,}}|{FAILED_FORMULA})$",
    re.IGNORECASE,
)
_PADDING = " \t\"'"


def parse_number(cell: str) -> float | None:
    if match := _NUMBER.fullmatch(cell):
        return float(f"{match[1].replace(',', '.')}e{match[2] or match[3] or 0}")
    return float(cell) if _NOT_FINITE.fullmatch(cell) else None


def looks_like_data(line: str) -> bool:
    """Whether a line is a row of numbers, perhaps a damaged one, and not a title or a row of names."""
    cells = [cell for cell in re.split(r"""[\s,;|"']+""", line) if cell]
    numeric = [bool(_MEANT_AS_NUMBER.match(cell)) for cell in cells]
    if not any(numeric) or "=" in line or not line.strip("* "):
        return False
    if 2 * sum(numeric) + numeric[0] > len(cells):
        return True
    dialect = Dialect.of(line)  # Between explicit separators, numbers may stand beside more text.
    return dialect.separator is not None and sum(parse_number(cell) is not None for cell in dialect.split(line)) >= 2


@dataclass(frozen=True)
class Dialect:
    separator: str | None  # None: any run of white space.

    @classmethod
    def of(cls, row: str) -> "Dialect":
        for separator in ";|":
            if separator in row:
                return cls(separator)
        if re.search(r"[^\s,] *\t *[^\s,]", row) and re.search(r"[a-zA-Z] +[\w\[(]", row):
            return cls("\t")  # A cell of text holds spaces.
        # In "0,1 2,5" the commas are decimal marks; in "0.1, 2.5" and "0.1,2.5,some text" they separate.
        spaced = re.search(r"""\d["']?\s+["']?[-+]?\d""", row) and not re.search(r"\.\d+,[-+]?\d+\.|,[a-zA-Z]", row)
        return cls("," if "," in row and not spaced else None)

    def split(self, row: str) -> list[str]:
        if self.separator is None:
            cells = row.split()
        else:
            try:
                cells = next(csv.reader([self._trim(row)], delimiter=self.separator, skipinitialspace=True), [])
            except csv.Error:  # A quote that never closes makes a cell too long for it.
                cells = row.split(self.separator)
        return [cell.strip(_PADDING) for cell in cells]

    def has_decimal_comma(self, row: str) -> bool:
        if self.separator != ",":
            return "," in row and bool(re.search(r"\d,\d", row))
        return '"' in row and any(re.fullmatch(r"[-+\d.]*\d,\d\S*", cell) for cell in self.split(row))

    def width(self, row: str) -> int:
        """At most this many cells, counting empty ones at the end."""
        return len(row.split()) if self.separator is None else row.count(self.separator) + 1

    def for_numpy(self, rows: list[str]) -> Iterator[str]:
        """The rows with the common spellings turned into those that NumPy's fast reader knows."""
        for row in rows:
            row = self._trim(row).replace("D", "e").replace("d", "e")
            yield row if self.separator == "," else row.replace(",", ".")

    def _trim(self, row: str) -> str:
        """Without the empty columns that spreadsheets add, or the borders of a Markdown table."""
        if self.separator is None:
            return row
        return row.strip("| ") if self.separator == "|" else row.rstrip(self.separator + " ")
