"""The benchmarks' cases, checks and scores. Nothing here is timed."""

import runpy
import sys

import numpy as np
import pytest

from halofit_lab import power_spectrum
from halofit_lab.errors import InputError
from halofit_lab.io.snapshots.writing import write_snapshot
from support.checkouts import REPOSITORY
from support.reference_scores import COMPARISON


@pytest.fixture
def gravity(monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    return runpy.run_path(str(REPOSITORY / "benchmarks/gravity.py"))


def test_the_seed_remakes_the_particles_of_the_reference_run(gravity):
    """If NumPy ever changes its stream of normal numbers, the shipped reference no longer applies."""
    start = gravity["initial_conditions"](64)
    # From the single-precision file that GADGET-4 evolved.
    velocities = [[-88.72165, 91.05186, -0.36766], [50.64986, -333.75732, 95.22607], [-155.45894, 32.44205, -166.38701]]
    np.testing.assert_allclose(start.velocities[[0, 100_000, -1]], velocities, atol=1e-4)
    np.testing.assert_allclose(start.positions[1], [0.7744862, 0.78386474, 2.3709688], atol=1e-6)


def test_a_peer_that_has_not_run_the_case_is_refused(gravity, tmp_path):
    write_snapshot(ics := tmp_path / "a {name} with spaces", gravity["initial_conditions"](8))
    gravity["call"]("cp {ics} {out}/snapshot_000.hdf5", ics=ics, out=tmp_path)
    with pytest.raises(InputError, match=r"has 512 particles at a = 0\.01, and should have 512 at a = 0\.25"):
        gravity["snapshots"](tmp_path, ics)


@pytest.mark.parametrize(
    ("emulator", "model", "published"),
    [
        ("EE2", "HMcode-2020", {"rms, z <= 2": 0.024, "rms, z = 3": 0.041}),
        ("EE2", "takahashi12", {"rms, z <= 2": 0.038, "rms, z = 3": 0.043}),
        ("EE2", "DE2", {"rms, z <= 2": 0.020}),
        ("DE2", "HMcode-2020", {"rms, z <= 2": 0.029}),
        ("DE2", "takahashi12", {"rms, z <= 2": 0.025}),
    ],
)
def test_scores_against_the_emulators_are_those_that_came_with_the_tables(emulator, model, published):
    """The figures for takahashi12 are those of CAMB's own."""
    design = runpy.run_path(str(REPOSITORY / "benchmarks/reference_sets.py"))
    scores = design["scores"](design["errors_against"](emulator, design["powers"]("w0wa_nu", ["takahashi12"])))
    assert scores.loc[model, list(published)].to_dict() == pytest.approx(published, abs=5e-4)


def test_the_comparison_of_models_gives_the_figures_that_came_with_the_tables():
    for name, published in {"panel": 0.021, "edges": 0.033, "direct": 0.092}.items():
        assert COMPARISON["rms"](COMPARISON["errors"](name, []))["HMcode-2020"] == pytest.approx(published, abs=5e-4)
    spread = COMPARISON["emulator_offsets"]()["rms"]
    assert [spread.min(), spread.max()] == pytest.approx([0.008, 0.019], abs=5e-4)


@pytest.mark.parametrize("name", ["sa15", "sa16", "sa20"])
def test_the_repeats_of_direct_have_its_box(name, monkeypatch):
    """The set does not state its boxes, but every second k is that of one of the estimator's bins."""
    monkeypatch.setattr(sys, "path", sys.path.copy())
    repeats = runpy.run_path(str(REPOSITORY / "benchmarks/direct_repeats.py"))
    positions = np.random.default_rng(0).uniform(0, box := repeats["reference_run"](name).box, (32**3, 3))
    bins = power_spectrum(positions, box)["k"].to_numpy()
    for k in repeats["powers"]("direct", []).loc[name, 0].index[:4:2]:
        assert np.abs(bins / k - 1).min() < 1e-3
