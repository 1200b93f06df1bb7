"""Test the plan of the preset `survey` and the running formula, with HMcode-2020 in place of the runs.

The formula is fitted at the wavenumbers that the ladders would reach, with made-up sample variance. It is then held to
HMcode-2020 on other cosmologies. No emulator is read. Needs the `camb` extra.
"""

import argparse
import sys
from pathlib import Path

import camb
import numpy as np
import pandas as pd

from halofit_lab.analysis.calibration.design.solver import point_errors
from halofit_lab.analysis.calibration.survey.error_bar import error_bar, error_parts
from halofit_lab.analysis.calibration.survey.regression import Form, select
from halofit_lab.analysis.calibration.survey.rows import formula_points
from halofit_lab.analysis.cuts import is_correctable
from halofit_lab.analysis.scores import rms_error
from halofit_lab.cosmology.continuation import continued
from halofit_lab.cosmology.spectra import Tabulated
from halofit_lab.io.coefficients import write_coefficients
from halofit_lab.io.ladders import pattern_of
from halofit_lab.particles.ladder import ladder
from halofit_lab.pipeline.config.loading import load_config
from halofit_lab.pipeline.config.survey import survey_ladders, survey_ranges
from halofit_lab.steps.camb_table import camb_settings

sys.path.insert(0, str(Path(__file__).parent))
from reference_sets import powers

K = np.geomspace(1e-3, 50, 400)  # h/Mpc.
NOISE = 0.01  # Of each of two waves in ln k, where the power is nonlinear.


def hmcode(settings: dict) -> tuple[np.ndarray, np.ndarray]:
    """The linear and nonlinear power of all matter at K, for each output. Low precision will do for both."""
    parameters, z = settings["parameters"], 1 / np.array(settings["outputs"]) - 1
    chosen = camb_settings(parameters)
    chosen.set_matter_power(redshifts=z, kmax=1.1 * K[-1] * parameters["h"], nonlinear=True, silent=True)
    chosen.Transfer.high_precision = False
    chosen.NonLinearModel.set_params(halofit_version="mead2020")
    results = camb.get_results(chosen)
    if "sigma_8" in parameters:
        results.Params.InitPower.As *= (parameters["sigma_8"] / results.get_sigma8_0()) ** 2
        results.calc_power_spectra()
    return tuple(results.get_matter_power_interpolator(nonlinear=x).P(z[::-1], K)[::-1] for x in (False, True))


def stand_in_points(settings: dict) -> pd.DataFrame:
    linear, nonlinear = hmcode(settings)
    share = (1 - settings["parameters"]["omega_nu"] / settings["parameters"]["omega_m"]) ** 2
    pattern = pattern_of(settings, {"k": K, "power": linear[-1] / share})
    runs = [rung.run for rung in ladder(pattern, "default") if rung.part == "full"]
    k = runs[0].k_box * 2 ** np.arange(2, 15, 1 / 3)
    k, (first, second) = k[k < K[-1]], np.random.default_rng(settings["seed"]).uniform(0, 2 * np.pi, 2)
    epochs = []
    for a, own, boost in zip(pattern.outputs, linear, nonlinear / linear, strict=True):
        rows = formula_points(k, continued(Tabulated(K, own / share)), pattern.cosmology, a)
        waves = np.sin(np.log(a * k) + first) + np.sin(2 * np.log(a * k) + second)
        noise = NOISE * waves * rows["delta2_linear"] / (0.5 + rows["delta2_linear"])
        delta2 = rows["delta2_linear"] * np.exp(np.interp(np.log(k), np.log(K), np.log(boost)) + noise)
        k_nyquist = max(run.k_nyquist for run in runs if a in run.outputs)
        resolution = {"k_nyquist": k_nyquist, "noise_share": np.pi / 2 * (k / k_nyquist) ** 3 / delta2}
        epochs.append(rows.assign(delta2=delta2, bin=range(len(k)), **resolution).loc[is_correctable])
    return pd.concat(epochs).assign(cosmology=settings["name"], kind="ladder", modes=np.inf)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="where to write the coefficients")
    out, config = parser.parse_args().out, load_config([], {"preset": "survey"}, Path())
    ladders = [settings for name, settings in survey_ladders(config).items() if name.count("_") == 1]
    points = pd.concat(map(stand_in_points, ladders), ignore_index=True)
    chosen = select(points := points.assign(error=point_errors(points)), [Form(24, 1.0)])
    unshared = pd.DataFrame(0.0, range(6), ["steps", "splice"])
    bar = error_bar(error_parts(points.assign(ln_held_out=chosen.held_out), unshared))
    spans = {name: points[name].agg(["min", "max"]).round(3).tolist() for name in ("n_eff", "curvature")}
    record = {"source": "HMcode-2020", "calibrated": survey_ranges(config["survey"]) | spans | {"k": [0, 30]}}
    write_coefficients(out, chosen.regression.formula(chosen.parameters, bar), record)

    print(f"{len(points)} points of {len(ladders)} cosmologies. Held out, with the noise: {chosen.held_out.std():.1%}")
    for name in ("panel", "edges", "survey"):
        power = powers(name, [str(out)], every_row=True)[[str(out), "HMcode-2020"]].dropna()
        for rows in ("z <= 2 and 0.1 < k <= 9", "z <= 2 and k > 25", "z > 6 and 0.1 < k"):
            if len(own := power.query(rows)):
                print(f"{name}, {rows}: {rms_error(*own.to_numpy().T):.1%}")


if __name__ == "__main__":
    main()
