"""Errors that the rows of one box share."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from halofit_lab.arrays import FloatArray, IntArray

# Haloes of one mass set the power over about this range, and persist over about this time.
_LN_K_COHERENCE, _LN_A_COHERENCE = 1.2, 1.0

Counts = Mapping[str, float]  # How often each box counts, by the name of its first run.


class Covariance:
    """Boxes are independent. Within one, each row has `scatter` of its own, and as much again that changes slowly."""

    def __init__(self, rows: pd.DataFrame, scatter: FloatArray) -> None:
        ln_k, ln_a = np.log(rows["k"].to_numpy()) / _LN_K_COHERENCE, np.log(rows["a"].to_numpy()) / _LN_A_COHERENCE
        self._blocks: dict[str, tuple[IntArray, FloatArray]] = {}
        for name, own in rows.groupby("field", sort=False).indices.items():
            distance2 = np.subtract.outer(ln_k[own], ln_k[own]) ** 2 + np.subtract.outer(ln_a[own], ln_a[own]) ** 2
            matrix = np.outer(scatter[own], scatter[own]) * (np.exp(-distance2 / 2) + np.eye(len(own)))
            self._blocks[name] = own, np.linalg.inv(np.linalg.cholesky(matrix)).T

    def whitened(self, values: FloatArray, counts: Counts | None = None) -> FloatArray:
        """`values`, whose last axis runs over the rows, made independent and of unit variance."""
        blocks = [
            (1 if counts is None else counts.get(name, 0)) ** 0.5 * values[..., own] @ whitener
            for name, (own, whitener) in self._blocks.items()
        ]
        return np.concatenate(blocks, axis=-1)
