"""One state in seeded mixtures of units, layouts and wordings reads the same, or the option it needs is named."""

import numpy as np
import pytest

from halofit_lab.errors import InputError
from halofit_lab.io.snapshots import constants
from halofit_lab.io.snapshots.interpretation import ReadingOptions
from halofit_lab.io.snapshots.snapshot_file import open_snapshot
from halofit_lab.io.snapshots.state import open_state
from support import one_state
from support.one_state import BOX, OMEGA_LAMBDA, OMEGA_M, A, H

STATE = one_state.State(90)
ROUNDING = 3e-4  # Codes differ by this much in the parsec, the solar mass and G.


def asking_for_what_it_needs(read, written):
    """Pass each option only once a message has named it."""
    given = {}
    while True:
        try:
            opened = read(written.path, given)
            messages = " ".join(opened.notes)
        except InputError as error:
            opened, messages = None, str(error)
        asked = [key for key in written.needs if key not in given and f"--{key.replace('_', '-')}" in messages]
        if not asked:
            assert opened and given == written.needs, messages
            return opened
        given[asked[0]] = written.needs[asked[0]]


@pytest.mark.parametrize("seed", range(60))
def test_simulate_reads_the_same_state(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(constants, "_SLICE", 40)
    write = one_state.write_hdf5 if seed % 3 else one_state.write_binary
    written = write(STATE, tmp_path, np.random.default_rng(seed))
    opened = asking_for_what_it_needs(lambda path, given: open_state(path, ReadingOptions(**given)), written)
    state = opened.load()
    assert (state.a, state.box) == pytest.approx((A, BOX), rel=1e-7)
    assert (state.cosmology.omega_m, state.cosmology.omega_lambda) == pytest.approx(
        (OMEGA_M, OMEGA_LAMBDA), abs=ROUNDING
    )
    assert state.cosmology.h == pytest.approx(H) or "it gives no h" in " ".join(opened.notes)
    assert state.positions.dtype == state.velocities.dtype == np.float32
    np.testing.assert_allclose(state.positions, STATE.positions, rtol=1e-6)
    np.testing.assert_allclose(state.velocities * A**0.5, STATE.peculiar, rtol=1e-6)
    np.testing.assert_array_equal(state.ids, STATE.ids)
    assert written.needs or not any("warning" in note for note in opened.notes)


@pytest.mark.parametrize("seed", range(120))
def test_measure_reads_the_same_positions(tmp_path, seed):
    lists = [one_state.write_list] * 3
    write = [one_state.write_binary, one_state.write_hdf5, one_state.write_tipsy, *lists][seed % 6]
    written = write(STATE, tmp_path, np.random.default_rng(seed))
    snapshot = asking_for_what_it_needs(lambda path, given: open_snapshot(path, **given), written)
    assert snapshot.physical and snapshot.box == pytest.approx(BOX, rel=1e-5)
    chunks = list(snapshot.particles.chunks())
    fractions = np.concatenate([positions for positions, _ in chunks]) / snapshot.period
    np.testing.assert_allclose(fractions + 0.5 * (snapshot.format == "tipsy"), STATE.positions / BOX, atol=1e-6)
    assert np.ptp(np.hstack([masses for _, masses in chunks])) == 0
    assert write in lists or snapshot.redshift in (None, 1 / A - 1)
    assert not any("warning" in note for note in snapshot.notes)
