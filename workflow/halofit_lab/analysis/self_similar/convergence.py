"""The rule by which a point counts as converged, and its error.

In units of the nonlinear scale, a scale-free universe never changes. Errors do: those of resolution shrink with time,
and those of the box grow. So a point is kept where several epochs agree, and where the controls leave it alone.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from halofit_lab.analysis.self_similar.suite import CONTROLS, Measured, Suite

NODES_PER_OCTAVE = 3  # Node j lies at 2^(j / 3) in units of the nonlinear scale.
LEAST_OCTAVES = 0.58  # Of growth in that scale, over which the epochs must agree: a factor of 1.5.
LEAST_EPOCHS = 3
ERROR_PARTS = ("scatter", "drift", *CONTROLS)

# Gives a run's `node`, `a`, `octaves` (log2 of the nonlinear length), `usable`, and a column for each quantity.
Sampler = Callable[[Measured], pd.DataFrame]


def converged_nodes(
    suite: Suite, sample: Sampler, tolerances: Mapping[str, float], most_precise_in: str | None = None
) -> pd.DataFrame:
    """For each node that passes: its first and last epoch, and each quantity with its error and that error's parts.

    They are those of the longest stretch that passes, or of the one that is `most_precise_in` a quantity.
    """
    columns = [f"{name}{end}" for name in tolerances for end in ("", "_error", *(f"_{part}" for part in ERROR_PARTS))]
    found = []
    if len(suite.controls) == len(CONTROLS):
        samples = pd.concat([sample(each) for each in suite.main]).query("usable")
        for control, pair in suite.controls.items():
            base, finer = (sample(each).set_index(["node", "a"])[list(tolerances)] for each in pair)
            shifts = (finer - base).dropna().add_suffix(f"_{control}")
            samples = samples.merge(shifts.reset_index(), on=["node", "a"])
        for node, rows in samples.groupby("node"):
            stretches = _agreeing_stretches(rows, tolerances)
            if most_precise_in:
                chosen = min(stretches, key=lambda each: _mean_and_errors(each, most_precise_in)[1], default=None)
            else:
                chosen = next(stretches, None)
            if chosen is not None:
                values = [value for name in tolerances for value in _mean_and_errors(chosen, name)]
                found.append([node, chosen.a.min(), chosen.a.max(), *values])
    return pd.DataFrame(found, columns=["node", "a_first", "a_last", *columns], dtype=float)


def _agreeing_stretches(rows: pd.DataFrame, tolerances: Mapping[str, float]) -> Iterator[pd.DataFrame]:
    """The stretches of epochs that pass, longest first. Of equally long ones, the latest leads."""
    epochs = rows.groupby("a").mean()
    octaves, limits = epochs.octaves.to_numpy(), np.array(list(tolerances.values()))
    values, *shifts = (
        epochs[[f"{name}{end}" for name in tolerances]].to_numpy() for end in ("", *(f"_{c}" for c in CONTROLS))
    )

    def passes(first: int, last: int) -> bool:
        stretch = slice(first, last + 1)
        # Chaos scatters a control from one epoch to the next, so only its mean is held to the limit.
        departures = [values[stretch] - values[stretch].mean(axis=0), *(each[stretch].mean(axis=0) for each in shifts)]
        return all((np.abs(departure) <= limits).all() for departure in departures)

    stretches = [
        (round(length, 2), first, last)
        for first, last in combinations(range(len(epochs)), 2)
        if last - first + 1 >= LEAST_EPOCHS and (length := octaves[last] - octaves[first]) >= LEAST_OCTAVES
    ]
    for _, first, last in sorted(stretches, reverse=True):
        if passes(first, last):
            yield rows[rows.a.between(epochs.index[first], epochs.index[last])]


def _mean_and_errors(rows: pd.DataFrame, name: str) -> list[float]:
    """The mean, the total error, and ERROR_PARTS.

    Neighbouring epochs are correlated, so the scatter is not divided by their number. The drift is that while the
    nonlinear scale doubles. It covers an error that falls as the 1.5th power of that scale, or faster. It includes
    its own standard error, since a short stretch can be level by luck.
    """
    line, covariance = np.polyfit(rows.octaves, rows[name], 1, cov="unscaled")
    scatter = np.sqrt(np.sum((rows[name] - np.polyval(line, rows.octaves)) ** 2) / (len(rows) - 2))
    drift = np.copysign(np.sqrt(line[0] ** 2 + scatter**2 * covariance[0, 0]), line[0])
    parts = [scatter, drift, *(rows[f"{name}_{control}"].mean() for control in CONTROLS)]
    return [rows[name].mean(), float(np.linalg.norm(parts)), *parts]


def nodes_within(lowest: float, highest: float) -> np.ndarray:
    return np.arange(np.ceil(NODES_PER_OCTAVE * np.log2(lowest)), np.floor(NODES_PER_OCTAVE * np.log2(highest)) + 1)


def place_of(nodes: np.ndarray) -> np.ndarray:
    return 2 ** (nodes / NODES_PER_OCTAVE)
