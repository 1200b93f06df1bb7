"""Runs and sources with massive neutrinos and evolving dark energy, from a config."""

import json

import h5py
import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from halofit_lab.analysis.paper.sources.rows import check_source
from halofit_lab.cosmology.universe import checked_universe
from halofit_lab.errors import InputError
from halofit_lab.io.frames import read_frame
from support import oracle
from support.through_steps import EXAMPLES, through_steps

# The first has the most neutrinos for its matter, and the second the quickest change in w.
UNIVERSES = oracle.beyond_lcdm()
CHOSEN = [
    max(UNIVERSES, key=lambda name: UNIVERSES[name][0].omega_nu / UNIVERSES[name][0].omega_m),
    max(UNIVERSES, key=lambda name: abs(UNIVERSES[name][0].wa)),
]
REDSHIFTS, BOX = np.array([3, 2, 1, 0.5, 0]), 200


def parameters(name):
    return UNIVERSES[name][0][["omega_m", "w0", "wa", "omega_nu"]].to_dict()


def growth(omega_m, w0, wa, omega_nu):
    """D at REDSHIFTS, over today's, by SciPy."""

    def derivatives(ln_a, state):
        a = np.exp(ln_a)
        matter, dark = omega_m / a**3, (1 - omega_m) * a ** (-3 * (1 + w0 + wa)) * np.exp(-3 * wa * (1 - a))
        drag = 2 - 1.5 * (matter + (1 + w0 + wa * (1 - a)) * dark) / (matter + dark)
        return state[1], 1.5 * (omega_m - omega_nu) / a**3 / (matter + dark) * state[0] - drag * state[1]

    found = solve_ivp(derivatives, (-14, 0), [1, 1], t_eval=-np.log1p(REDSHIFTS), rtol=1e-9).y[0]
    return found / found[-1]


@pytest.fixture(scope="module")
def results(checkout, tmp_path_factory):
    """The amplitude is low, so that the longest waves stay linear."""
    folder, runs = tmp_path_factory.mktemp("universes"), {}
    for name in CHOSEN:
        UNIVERSES[name][1].query("z == 0")[["k", "p_linear_cb"]].to_csv(folder / f"{name}.csv", index=False)
        runs[name] = parameters(name) | {"spectrum": {"table": f"{name}.csv", "sigma_8": 0.02}, "box": BOX, "seed": 1}
        runs[name] |= {"load": "grid", "outputs": list(1 / (1 + REDSHIFTS))}
    (folder / "config.yaml").write_text(json.dumps({"library": [], "runs": runs}))
    checkout.run("--preset", "smoke", "--configfile", folder / "config.yaml", "--workdir", folder)
    return folder / "results" / "smoke"


@pytest.mark.xdist_group("smoke")
@pytest.mark.parametrize("name", CHOSEN)
def test_the_longest_waves_follow_the_growth_equation_and_camb(results, name):
    modes = read_frame(results / "measured" / name / "modes.csv").query("output >= 0 and harmonic == 1")
    power = (modes["real"] ** 2 + modes["imaginary"] ** 2).groupby(modes["output"]).sum().to_numpy()
    assert np.sqrt(power / power[-1]) == approx(growth(**parameters(name)), rel=3e-3)
    tables = [UNIVERSES[name][1].query(f"z == {z}") for z in REDSHIFTS]
    camb = np.array([np.interp(2 * np.pi / BOX, table.k, table.p_linear_cb) for table in tables])
    assert power / power[-1] == approx(camb / camb[-1], rel=0.01)


@pytest.mark.xdist_group("smoke")
def test_snapshots_record_the_universe_and_a_source_must_match_it(results):
    snapshot, stated = results / "runs" / CHOSEN[1] / "snapshots" / "snapshot_004.hdf5", parameters(CHOSEN[1])
    with h5py.File(snapshot) as file:
        assert dict(file["HalofitLabCosmology"].attrs) | {"omega_m": file["Header"].attrs["Omega0"]} == stated
    entry = stated | {"snapshots": [str(snapshot)], "linear": {"gamma": 0.2, "sigma_8": 0.8}}
    check_source("mine", entry)
    with pytest.raises(InputError, match="Set `wa` to match"):
        check_source("mine", entry | {"wa": 0})


@pytest.mark.xdist_group("smoke")
def test_own_runs_alone_wait_for_nothing_of_the_paper(results):
    assert "Your data beside halofit" in (results / "report.html").read_text(encoding="utf-8")
    made = {path.name for path in results.rglob("*")}
    assert not {"claims.csv", "fig09_neff_curvature.png", "table1.csv", "estimator_check.csv"} & made


def test_a_source_is_compared_only_with_the_models_that_have_its_terms(tmp_path):
    entry = {"measured": str(EXAMPLES / "measured" / "power.txt"), "linear": {"table": str(EXAMPLES / "linear.txt")}}
    entry |= {"omega_m": 0.3, "shot_noise": "subtracted", "k_max": 1.5, "use": "compare"}
    constant, evolving = (through_steps(tmp_path, entry | change).summary for change in ({}, {"w0": -0.8}))
    assert {"takahashi12", "refit1", "refit2", "refit3"} <= set(constant["rms"])
    assert set(constant["rms"]) - set(evolving["rms"]) == {"refit1"}
    assert constant["rms"]["takahashi12"] != evolving["rms"]["takahashi12"]
    assert "refit " not in constant["text"]


@pytest.mark.parametrize(
    ("change", "message"), [({"omega_nu": 0.06}, "a density, not a mass"), ({"w0": -0.5, "wa": 0.6}, "never dominates")]
)
def test_an_impossible_universe_is_named(change, message):
    with pytest.raises(InputError, match=message):
        checked_universe({"omega_m": 0.3} | change, 1)
