"""The infall of pairs, from made-up haloes whose motion is known."""

import numpy as np
import pandas as pd
import pytest

from halofit_lab import correlation_function
from halofit_lab.analysis.self_similar.pair_conservation import pair_infall

BOX = 100.0


def haloes_shrinking_as(exponent, epochs):
    """Every comoving separation in a halo goes as a^-exponent, so h is that exponent."""
    random = np.random.default_rng(3)
    centres = random.uniform(0, BOX, (20, 1, 3))
    directions = random.normal(size=(20, 400, 3))
    offsets = directions / np.linalg.norm(directions, axis=2, keepdims=True) * random.uniform(0, 2, (20, 400, 1))
    edges = np.append(0, np.geomspace(0.2, 6.4, 31))
    states = {a: (centres + offsets * a**-exponent).reshape(-1, 3) % BOX for a in epochs}
    return pd.concat(correlation_function(x, BOX, edges=edges, threads=1).assign(a=a) for a, x in states.items())


@pytest.mark.parametrize("h", [1.0, 0.7, 0.0, 1.5])
def test_a_known_infall_is_recovered(h):
    infall = pair_infall(haloes_shrinking_as(h, 2 ** (np.arange(-1, 2) / 6))).query("r < 1.5")
    assert len(infall) > 10 and infall.xi.max() > 5000
    assert infall.h.to_numpy() == pytest.approx(h, rel=0.02, abs=0.02)


def test_outputs_that_are_far_apart_are_not_differenced():
    assert set(pair_infall(haloes_shrinking_as(1, [0.5, 0.9, 1, 1.1, 2])).a) == {1}
    assert pair_infall(haloes_shrinking_as(1, [1])).empty
