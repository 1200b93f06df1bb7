"""The runs of one spectral index, and the part that each plays."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from halofit_lab.cosmology.spectra import PowerLaw
from halofit_lab.io.frames import read_frame
from halofit_lab.io.json_files import read_json
from halofit_lab.io.run_json import run_from_description
from halofit_lab.particles.nbody.accuracy import LEVELS
from halofit_lab.particles.run import Run


class Measured(NamedTuple):
    run: Run
    accuracy: str
    power: pd.DataFrame
    correlation: pd.DataFrame | None

    @property
    def method(self) -> tuple[float, int]:
        """Lower is finer, in both the softening and the steps."""
        return self.run.softening, -list(LEVELS).index(self.accuracy)

    def k_sigma(self, a: float) -> float:
        spectrum = self.run.spectrum_at(a)
        assert isinstance(spectrum, PowerLaw)
        return spectrum.k_0 * k_sigma_over_k_0(spectrum.n)


class Suite(NamedTuple):
    """A control is a pair of runs of one seed: one like the `main` ones, and one that is finer in a single respect."""

    n: float
    main: list[Measured]
    controls: dict[str, tuple[Measured, Measured]]


CONTROLS = ("softening", "steps")  # In the order of `Measured.method`.


def k_sigma_over_k_0(n: float) -> float:
    """For a power law whose Delta^2 is 1 at k_0. Smith et al. (2003) eq. 55."""
    return float((math.gamma((3 + n) / 2) / 2) ** (-1 / (3 + n)))


def read_suites(files: Sequence[Path]) -> list[Suite]:
    """`files` has each run's record.json and power.csv, and any correlation.csv."""
    runs = []
    for record in (file for file in files if file.name == "record.json"):
        settings, pairs = read_json(record)["settings"], record.with_name("correlation.csv")
        tables = read_frame(record.with_name("power.csv")), read_frame(pairs) if pairs in files else None
        runs.append(Measured(run_from_description(settings), settings["accuracy"], *tables))
    return list(suites_of(runs))


def suites_of(runs: Sequence[Measured]) -> Iterator[Suite]:
    """The main runs of an index are the largest of those that are the control of no other."""
    by_index: dict[float, list[Measured]] = {}
    for each in runs:
        assert isinstance(each.run.spectrum, PowerLaw)
        by_index.setdefault(each.run.spectrum.n, []).append(each)
    for n, members in sorted(by_index.items()):
        usual = max(each.method for each in members)
        ordinary = [each for each in members if each.method == usual]
        side = max(each.run.side for each in ordinary)
        controls = {
            name: (base, finer)
            for base in ordinary
            for finer in members
            for place, name in enumerate(CONTROLS)
            if _start(finer.run) == _start(base.run)
            and finer.method[place] < usual[place]
            and finer.method[1 - place] == usual[1 - place]
        }
        yield Suite(n, [each for each in ordinary if each.run.side == side], controls)


def _start(run: Run) -> tuple[int, int, bool]:
    return run.side, run.seed, run.reversed_phases
