"""What a spectrum's header says about its columns: their meaning, their units and the redshift."""

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from halofit_lab.io.tables.text_header import bare_name, stated_values

Quantity = Literal["k", "z", "power", "delta2", "nonlinear", "other", "unknown"]
KUnit = Literal["h/Mpc", "1/Mpc"]

_LOGARITHM = re.compile(r"(log_?10|lg|ln|log)[_ ]?(?:\((.*)\)|(.+))")
_BASES = {"log10": "10", "log_10": "10", "lg": "10", "ln": "e", "log": "unknown"}
_POWER = r"(p|pk|power|powerspectrum|spectrum|matterpower)"
_PATTERNS: dict[Quantity, str] = {
    "k": r"k|kh|kmean|kavg|wavenumber",
    "z": r"z|redshift",
    "power": rf"(lin|linear)?{_POWER}(l|lin|linear|m|mm|matter)?k?",
    "delta2": r"(delta|δ|d)(2|sq)(l|lin|linear)?k?",
    "nonlinear": rf"({_POWER}|delta2)(nl|nonlin|nonlinear)k?",
    "other": r"tk?|transfer|cdm|baryon|dcdm|dtot|xi|r|ell|cl",  # Transfer functions, correlations, angular spectra.
}
_WITH_H = re.compile(r"h\)?\s*[/*·]?\s*mpc|mpc\S{0,3}\s*/?\s*h(?![a-z])|h\^?[-⁻]?[13¹³]\s*/?\s*mpc|\bk/h\b")


class Role(NamedTuple):
    quantity: Quantity
    log: str | None  # The base, "10", "e" or "unknown", if the name says that the column is a logarithm.


def role(name: str) -> Role:
    bare = bare_name(re.sub(r"(?i)\b(log10|log|ln) (?=\()", r"\1", name))
    log = None
    if match := _LOGARITHM.fullmatch(bare):
        log, bare = _BASES[match[1]], match[2] or match[3]
    letters = re.sub(r"[\W_]", "", re.sub(r"\(.*", "", bare).replace("²", "2"))
    quantity = next((quantity for quantity, pattern in _PATTERNS.items() if re.fullmatch(pattern, letters)), None)
    return Role(quantity, log) if quantity else Role("unknown", None)


def stated_unit(text: str) -> KUnit | None:
    """The unit of k that goes with the unit of k or P in `text`."""
    text = _plain(text)
    if _WITH_H.search(text):
        return "h/Mpc"
    return "1/Mpc" if "mpc" in text else None


def units_in_comments(lines: Iterable[str]) -> set[KUnit]:
    """The units of k that comments spell out. Plain lengths, such as a box size or a pivot scale, do not count."""
    found: set[KUnit] = set()
    for line in map(_plain, lines):
        if re.search(r"pivot|box|k_?(max|min|star)", line):
            continue
        if re.search(r"\bh\s*/\s*mpc|\bh mpc\^?-1|\bk/h\b", line):
            found.add("h/Mpc")
        elif re.search(r"\b1\s*/\s*mpc|(?<!h )mpc(\^|\*\*)?-1", line) and not re.search(r"km\W*s", line):
            found.add("1/Mpc")
    return found


def _plain(text: str) -> str:
    """In lower case, and without LaTeX's markup."""
    return re.sub(r"\\(mathrm|text|rm ?)|[{}$]", "", re.sub(r"\\[,;! ]|~", " ", text)).casefold()


def stated_redshifts(lines: Iterable[str]) -> list[float | None]:
    """The distinct redshifts in a header. None stands for a list of them."""
    return stated_values((re.sub(r"(?i)\bredshift\s+(?=[\d.])", "z=", line) for line in lines), "z|redshift")
