"""What the commands' argument parsers share."""

import argparse
import math
from typing import NoReturn


class Parser(argparse.ArgumentParser):
    """Reports a wrong argument in one line, and takes no abbreviations, which a new option could make ambiguous."""

    def __init__(self, command: str, description: str | None) -> None:
        super().__init__(prog=f"halofit-lab {command}", description=description, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See `{self.prog} --help`.\n")


def add_unit_options(parser: argparse.ArgumentParser) -> None:
    """The options that override what a snapshot says of its lengths."""
    from halofit_lab.io.snapshots.units import LENGTH_UNITS  # Other commands need none of the readers.

    add = parser.add_argument
    add("--box", type=positive_float, metavar="L", help="side of the box, in the length unit (default: the file's)")
    add(
        "--length-unit",
        choices=LENGTH_UNITS,
        metavar="U",
        help=f"comoving unit of the positions: {', '.join(LENGTH_UNITS)} (default: from the metadata or total mass)",
    )
    add("--h", type=positive_float, metavar="H", help="H0 / (100 km/s/Mpc), for units without h (default: the file's)")


def finite_float(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"{text!r} is not a finite number")
    return value


def positive_float(text: str) -> float:
    if (value := finite_float(text)) <= 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")
    return value


def positive_int(text: str) -> int:
    if not (text.strip().isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)
