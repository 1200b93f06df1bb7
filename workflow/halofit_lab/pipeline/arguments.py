"""A job's JSON documents as command-line arguments. Linux allows 128 KiB for one, and hundreds of runs need more."""

from collections.abc import Sequence

_LONGEST = 100_000  # Bytes too, since the JSON is ASCII.
_CONTINUES = "+"  # No document, and no step's name, starts with this.


def in_pieces(document: str) -> list[str]:
    starts = range(_LONGEST, len(document), _LONGEST)
    return [document[:_LONGEST], *(_CONTINUES + document[start : start + _LONGEST] for start in starts)]


def joined(arguments: Sequence[str]) -> list[str]:
    whole: list[str] = []
    for argument in arguments:
        whole.append(whole.pop() + argument[1:] if argument.startswith(_CONTINUES) else argument)
    return whole
