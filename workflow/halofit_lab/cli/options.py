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
