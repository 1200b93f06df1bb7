from pathlib import Path

import pytest

from halofit_lab.errors import InputError
from halofit_lab.pipeline.checks import check_config
from halofit_lab.pipeline.config.loading import load_config
from halofit_lab.pipeline.recipes import particle_settings


def configured(**overrides):
    return load_config([], {"preset": "calibration"} | overrides, Path())


def test_a_twin_differs_only_in_its_particle_count_and_a_partner_only_in_its_phases():
    config = configured()
    plain = {name: particle_settings(config, name) | {"name": ""} for name in config["runs"]}
    twins, partners = ([name for name in plain if name.endswith(end)] for end in ("_half", "_reversed"))
    assert twins and partners
    for name in twins:
        assert plain[name] == plain[name.removesuffix("_half")] | {"side": 48}
    for name in partners:
        assert plain[name] == plain[name.removesuffix("_reversed")] | {"phases": "reversed"}
    seeds = [run["seed"] for name, run in plain.items() if name not in twins + partners]
    assert len(set(seeds)) == len(seeds)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"correction": {"discreteness": "paper"}}, "subtracts no shot noise"),
        ({"initial": {"amplitudes": "random"}}, "fixed amplitudes"),
        ({"library": ["lcdm_large"]}, "load: grid"),
        ({"runs": {"c1_400": {"omega_lambda": 0}}}, "flat universes"),
        ({"particles_per_side": 34}, "multiple of 4"),
        ({"from_archive": True, "runs": {"c1_400": {"seed": 1}}}, "c1_400 has seed"),
        ({"from_archive": True, "initial": {"order": 1}}, "has order = 2"),
    ],
)
def test_settings_that_cannot_work_are_refused_at_once(overrides, message):
    with pytest.raises(InputError, match=message):
        check_config(configured(**overrides), Path())
