"""From the key `survey` to the runs of each ladder."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.integrate import quad

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.cosmology.spectra import EBW
from halofit_lab.errors import InputError
from halofit_lab.particles.ladder import ladder
from halofit_lab.particles.run import Run
from halofit_lab.pipeline.checks import check_config
from halofit_lab.pipeline.config.loading import load_config
from halofit_lab.pipeline.config.survey import survey_ladders


def config_with(**settings):
    return load_config([], {"preset": "survey"} | settings, Path())


def prior(**settings):
    return {"survey": {"samples": {"prior": settings}}}


def test_the_prior_is_filled_and_no_two_boxes_share_a_seed():
    ladders = survey_ladders(config_with())
    drawn = pd.DataFrame(each["parameters"] for name, each in ladders.items() if name.startswith("prior"))
    for name, (low, high) in {"omega_m": (0.1, 0.9), "a_s": (0.5e-9, 5e-9), "omega_k": (-0.2, 0.2)}.items():
        assert np.histogram(drawn[name], 8, (low, high))[0].min() >= 4
    assert np.diff(sorted(each["seed"] for each in ladders.values())).min() >= 20


def test_more_cosmologies_change_no_earlier_one():
    fewer, more = (survey_ladders(config_with(**prior(cosmologies=count))) for count in (5, 60))
    assert fewer.items() < more.items()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (prior(ranges={"sigma_8": [0.7, 0.9]}), "either sigma_8 or a_s"),
        (prior(ranges={"h": [0.9, 0.6]}), "survey.samples.prior.ranges.h is [0.9, 0.6]"),
        (prior(ranges={"a_s": [2, 3]}), "must be at most 1e-08"),
        (prior(ranges={"wa": [2, 3]}), "matter never dominates"),
        (prior(ranges={"omega_m": [0.1, 0.1], "omega_b": [0.09, 0.09]}), "no cold dark matter"),
        ({"survey": {"samples": {name: {"cosmologies": 0} for name in ("prior", "middle", "planck")}}}, "no cosmology"),
        ({"particles_per_side": 36}, "multiple of 8"),
        ({"initial": {"plt_target_z": 3}}, "Remove initial.plt_target_z"),
        ({"keep_snapshots": True}, "stay in memory"),
        ({"analysis": "paper"}, "need each other"),
        ({"library": "all"}, "draws its own runs"),
    ],
)
def test_a_setting_that_cannot_be_honoured_is_refused(settings, message):
    with pytest.raises(InputError, match=re.escape(message)):
        check_config(config_with(**settings), Path())


def test_a_survey_without_controls_is_told_what_its_error_bar_will_lack():
    none = {"survey": {"samples": {name: {"controls": 0} for name in ("prior", "middle", "planck")}}}
    assert not check_config(config_with(**prior(controls=0)), Path())
    assert "error bar will lack" in check_config(config_with(**none), Path())[0]


@pytest.mark.parametrize("seed", range(6))
def test_a_ladder_suits_its_spectrum(seed):
    rng = np.random.default_rng(seed)
    spectrum, outputs = EBW(rng.uniform(0.05, 0.7), 0.2 * 1.7**seed), (0.2, 0.35, 0.6, 1.0)
    pattern = Run("", "", "user", Cosmology(1.0, 0.0), spectrum, 1.0, 128, "grid", 0, 0.03, outputs)
    rungs = list(ladder(pattern, "default", doubled=True))
    full, twins = ([run for part, run, _ in rungs if part == wanted] for wanted in ("full", "twin"))

    def variance_below(k):
        return quad(lambda ln_k: spectrum.delta2(np.exp(ln_k)), -15, np.log(k))[0]

    assert variance_below(full[0].k_box) < 0.005
    assert [part for part, _, _ in rungs].count("doubled") == 1
    for larger, run, twin in zip(full, full[1:], twins[1:], strict=False):
        assert (twin.k_nyquist, twin.plt_target_z) == approx((larger.k_nyquist, larger.plt_target_z))
        assert (twin.box, twin.seed, twin.outputs) == (run.box, run.seed, run.outputs) and run.seed != larger.seed
        assert run.outputs == larger.outputs[: len(run.outputs)]
        assert run.outputs[-1] ** 2 * variance_below(run.k_box) < 0.36
        if run.plt_target_z:
            assert spectrum.delta2(run.k_nyquist) / (1 + run.plt_target_z) ** 2 == approx(1, rel=0.02)
