"""Errors of the shared readers, reworded for someone who is editing the config."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from halofit_lab.errors import InputError

_OPTION = re.compile(r"(?<!\S)--(box|length-unit|h|types|columns|log|k-unit|z|delta2)\b")


def as_config_keys(message: str) -> str:
    """Each command-line option of `measure` and `predict` has a config key of the same name."""
    return _OPTION.sub(lambda option: f"`{option[1].replace('-', '_')}`", message)


@contextmanager
def about_key(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {as_config_keys(str(error))}") from None
