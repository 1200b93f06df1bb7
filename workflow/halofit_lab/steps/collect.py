"""Copy measurements, fresh or archived, to where the later steps read them."""

from pathlib import Path

from halofit_lab.io.atomic import copy_file


def main(*, originals: list[Path], copies: list[Path]) -> None:
    for original, copy in zip(originals, copies, strict=True):
        copy_file(original, copy)
