"""A tiny survey, from CAMB to its report."""

import json
import shutil

import numpy as np
import pytest
from pytest import approx

from halofit_lab.cli.verify import report
from halofit_lab.errors import InputError
from halofit_lab.io.frames import read_frame
from halofit_lab.pipeline.config.loading import load_config
from halofit_lab.pipeline.ladders import archived_ladders
from halofit_lab.pipeline.verification import Pair
from support.pasted_commands import SURVEY_STEPS, paste_each_rule
from support.running import running

ONE = {"cosmologies": 1, "doubled": 0, "controls": 0, "repeated": 0}
SAMPLES = {"prior": {"cosmologies": 0}, "middle": ONE | {"ranges": {"m_nu": [0, 0]}}, "planck": ONE}
TINY = {"particles_per_side": 32, "threads": 1, "survey": {"redshifts": [1, 2], "samples": SAMPLES}}
NAMES = ["middle_000", "planck_000"]

pytestmark = pytest.mark.xdist_group("survey")


def options(folder):
    return "--preset", "survey", "--configfile", folder / "tiny.yaml", "--workdir", folder


@pytest.fixture(scope="module")
def workdir(checkout, data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("survey")
    (folder / "tiny.yaml").write_text(json.dumps(TINY))
    shutil.copytree(data / "release_2" / "archive", folder / "results/archive/design")
    assert "2 ladders of simulations of 32^3" in checkout.run("all", "archive", *options(folder))
    return folder


def test_the_spliced_power_is_linear_on_the_largest_scales(workdir):
    spectra = read_frame(workdir / "results/survey/fit/spectra.csv").query("kind == 'ladder' and bin == 0")
    assert len(spectra) == 4
    assert spectra.delta2_raw.tolist() == approx(spectra.delta2_linear.tolist(), rel=0.01)


def test_the_public_function_gives_the_fitted_spectra(workdir):
    results = workdir / "results" / "survey"
    stored = json.loads((results / "measured/ladders/planck_000.json").read_text())
    universe = {name: stored["settings"]["parameters"][name] for name in ("omega_m", "omega_nu", "w0", "wa")}
    points = read_frame(results / "fit/points.csv").query("ladder == 'planck_000' and a == 0.5")
    k, cold = np.array(stored["linear"]["k"]), np.array(stored["linear"]["power"])
    cold *= points.delta2_linear.iloc[0] / np.exp(np.interp(points.k.iloc[0], k, np.log(cold * k**3 / (2 * np.pi**2))))
    share = (1 - universe["omega_nu"] / universe["omega_m"]) ** 2
    boost = running(k, share * cold, model=results / "fit/coefficients.json", z=1, **universe) / (share * cold)
    found = np.interp(np.log(points.k), np.log(k), boost) * points.delta2_linear
    assert found.tolist() == approx(points.delta2_fitted.tolist(), rel=0.02)  # Interpolation only.
    assert set(read_frame(results / "fit/points.csv").kind) == {"ladder", "design", "power law", "one loop"}


def test_the_report_names_the_errors_that_no_run_measured(workdir):
    page = (workdir / "results/survey/report.html").read_text(encoding="utf-8")
    assert page.count("<img") == 3
    assert "No ladder has controls" in page and "No ladder was repeated" in page


def test_the_commands_of_its_rules_give_their_outputs_when_pasted(checkout, workdir, tmp_path):
    assert paste_each_rule(checkout, workdir, options(workdir)[:4], tmp_path, SURVEY_STEPS) == SURVEY_STEPS


def test_the_archive_stands_in_for_the_same_ladders_only(workdir):
    def archived(**settings):
        config = load_config([workdir / "tiny.yaml"], {"preset": "survey", "from_archive": True} | settings, workdir)
        return archived_ladders(config, workdir)

    assert archived() == archived(survey={"samples": {"planck": {"cosmologies": 2}}}) == NAMES
    with pytest.raises(InputError, match="middle_000 has accuracy = default, and the config asks for high"):
        archived(accuracy="high")
    with pytest.raises(InputError, match=r"planck_000 has h = 0\.\d+, and the config asks for 0\.7"):
        archived(survey={"samples": {"planck": {"ranges": {"h": [0.7, 0.7]}}}})


def test_verify_passes_and_notices_a_bias(checkout, workdir, tmp_path):
    assert "Every stage agrees" in checkout.call("halofit-lab", "verify", *options(workdir))
    archive = shutil.copytree(workdir / "results/archive/survey", tmp_path / "archive")
    stored = json.loads((file := archive / "ladders/planck_000.json").read_text())
    for run in stored["runs"]:
        run["p_raw"] = (1.005 * np.array(run["p_raw"])).tolist()
    file.write_text(json.dumps(stored))
    with pytest.raises(InputError, match="the first stage that moved is ladders"):
        report(Pair(workdir / "results/survey", archive, NAMES), ["ladders"], [], [], "")
