import numpy as np
import pytest
from scipy.integrate import quad

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import PowerLaw
from halofit_lab.engines.treepm import evolve
from halofit_lab.io.snapshots.state import read_snapshot
from halofit_lab.io.snapshots.writing import write_snapshot
from halofit_lab.particles.initial.glass import glass_load
from halofit_lab.particles.initial.zeldovich import initial_conditions
from halofit_lab.particles.run import Run

SIDE = 32
K_BOX = 2 * np.pi / 100


@pytest.fixture(scope="module")
def glass():
    return glass_load(SIDE, seed=0)


def fundamental_modes(positions):
    return np.exp(-1j * K_BOX * positions.astype(float)).mean(axis=0)


def growth(omega_m, omega_lambda, a):
    def rate(a):
        return np.sqrt(omega_m / a**3 + (1 - omega_m - omega_lambda) / a**2 + omega_lambda)

    return rate(a) * quad(lambda a: (a * rate(a)) ** -3, 0, a, epsabs=0)[0]


@pytest.mark.parametrize("load", ["grid", "glass"])
@pytest.mark.parametrize("densities", [(1, 0), (0.2, 0), (0.26, 0.74)])
def test_the_largest_modes_grow_as_linear_theory_says(tmp_path, glass, load, densities):
    outputs = (0.5, 1.0)
    run = Run(
        "weak", "weak", "user", Cosmology(*densities), PowerLaw(-1, 1e-4, K_BOX), 100.0, SIDE, load, 3, 0.064, outputs
    )
    ics = initial_conditions(run, glass)
    write_snapshot(tmp_path / "ics.hdf5", ics)
    evolve(tmp_path / "ics.hdf5", outputs, tmp_path, softening=0.064, accuracy="default")
    # The glass's own faint ripples are in balance and do not grow.
    imposed = fundamental_modes(ics.positions) - (fundamental_modes(100 * glass) if load == "glass" else 0)
    for number, a in enumerate(outputs):
        later = fundamental_modes(read_snapshot(tmp_path / f"snapshot_{number:03d}.hdf5").positions)
        expected = imposed * growth(*densities, a) / growth(*densities, ics.a)
        assert np.linalg.norm(later - expected) < 0.01 * np.linalg.norm(expected)
