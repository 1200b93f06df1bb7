"""Errors and warnings of the shared readers, reworded for someone who is editing the config."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from halofit_lab.errors import InputError

_OPTION = re.compile(
    r"(?<![^\s(])--(box|length-unit|h|types|columns|log|k-unit|z|delta2|omega-m)\b( [h1]/Mpc\b| 10\b| e\b)?"
)


def as_config_keys(message: str) -> str:
    """Each command-line option of `measure` and `predict` has a config key of the same name."""
    return _OPTION.sub(lambda option: f"`{option[1].replace('-', '_')}{f':{option[2]}' if option[2] else ''}`", message)


def as_warnings(messages: Iterable[str]) -> list[str]:
    return [f"warning: {as_config_keys(message)}" for message in dict.fromkeys(messages)]


@contextmanager
def about_key(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {as_config_keys(str(error))}") from None
