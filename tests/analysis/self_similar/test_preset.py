"""The preset's settings, and a tiny suite through the whole workflow."""

import json
from pathlib import Path

import pandas as pd
import pytest
import yaml

from halofit_lab.errors import InputError
from halofit_lab.pipeline.checks import check_config
from halofit_lab.pipeline.config.loading import load_config
from support.checkouts import REPOSITORY, Checkout


def checked(**overrides):
    config = load_config([], {"preset": "self_similar", **overrides}, Path())
    check_config(config, Path())
    return config


def test_the_preset_passes_its_checks_at_any_size():
    assert len(checked()["runs"]) == len(checked(particles_per_side=64)["runs"]) == 18


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"runs": {"n0": {"omega_m": 0.3}}}, "runs.n0 is not scale-free"),
        ({"runs": {"n0": {"spectrum": {"gamma": 0.2, "sigma_8": 0.8}}}}, "runs.n0 is not scale-free"),
        ({"runs": {"n0": {"box": 100}}}, "same particle spacing and linear spectrum"),
        ({"runs": {"n0": {"spectrum": {"delta2_kb": 0.003}}}}, "same particle spacing and linear spectrum"),
        ({"runs": {"n0": {"overlay": ["fig11"]}}}, "only its own runs"),
        ({"correction": {"discreteness": "paper"}}, "uses raw power"),
    ],
)
def test_runs_that_cannot_be_compared_are_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        checked(**overrides)


def test_a_tiny_suite_from_its_seeds_to_its_archive(tmp_path):
    run = {"omega_m": 1, "load": "grid", "box": 16, "spectrum": {"n": -1, "delta2_kb": 0.2}, "seed": 1}
    run |= {"outputs": [0.1, 0.12, 0.14, 0.2, 0.3], "correlation": True}
    runs = {"base": run, "softening": run | {"softening": 0.032}, "steps": run | {"accuracy": "high"}}
    settings = {"analysis": "self_similar", "particles_per_side": 16, "correction": {"discreteness": "none"}}
    (tmp_path / "tiny.yaml").write_text(yaml.safe_dump(settings | {"runs": runs}))
    Checkout(REPOSITORY).run("--preset", "tiny.yaml", "all", "archive", cwd=tmp_path)

    results, archive = tmp_path / "results" / "tiny", tmp_path / "results" / "archive" / "tiny"
    power, infall = (pd.read_csv(file, comment="#") for file in sorted((results / "tables").glob("*.csv")))
    assert list(power)[:4] == ["n", "k_over_k_sigma", "delta2", "error"]
    assert list(infall)[:4] == ["n", "xi", "h", "h_error"]
    assert (results / "report.html").read_text(encoding="utf-8").count("<figure") == 2
    settings, steps = (
        [json.loads((archive / name / file).read_text()) for name in ("base", "steps")]
        for file in ("record.json", "diagnostics.json")
    )
    assert [record["settings"]["accuracy"] for record in settings] == ["default", "high"]
    assert steps[1]["steps"] > 1.3 * steps[0]["steps"]
