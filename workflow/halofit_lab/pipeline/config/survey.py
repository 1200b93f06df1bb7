"""The ladders that the key `survey` stands for: one for each cosmology of each of its samples."""

from collections.abc import Mapping
from typing import Any

from halofit_lab.cosmology.background import Cosmology
from halofit_lab.errors import InputError
from halofit_lab.pipeline.config.draws import drawn, omega_nu

Settings = Mapping[str, Any]

_MOST_BOXES = 20  # Each takes a seed.
_REPEATS_SEED = 5000  # Beyond those of a sample's other ladders.


def survey_ladders(config: Settings) -> dict[str, dict[str, Any]]:
    """All that decides each ladder's measurements, by its name. Other analyses have no ladders."""
    if "survey" not in config:
        return {}
    shared = {
        "side": config["particles_per_side"],
        "outputs": sorted(round(1 / (1 + z), 5) for z in config["survey"]["redshifts"]),
        "order": config["initial"]["order"],
        "accuracy": config["accuracy"],
        "interlace": config["power"]["interlace"],
    }
    ladders = {}
    for title, sample in config["survey"]["samples"].items():
        for index, parameters in enumerate(_cosmologies(f"survey.samples.{title}.ranges", sample)):
            name, seed = f"{title}_{index:03}", 10_000 * sample["seed"] + _MOST_BOXES * index
            extras = {key: index < sample.get(key, 0) for key in ("doubled", "controls")}
            ladders[name] = {"name": name, "parameters": parameters, "seed": seed} | extras | shared
            if index < sample.get("repeated", 0):
                again = {"name": f"{name}_2", "seed": seed + _REPEATS_SEED} | dict.fromkeys(extras, False)
                ladders[f"{name}_2"] = ladders[name] | again
    return ladders


def survey_ranges(survey: Settings) -> dict[str, list[float]]:
    """What the samples span together, by the names of a coefficients file."""
    samples = [sample["ranges"] for sample in survey["samples"].values() if sample["cosmologies"]]
    names = {"omega_m_today": "omega_m", "omega_k_today": "omega_k", "w0": "w0", "wa": "wa"}
    spans = {
        name: [min(each[key][0] for each in samples), max(each[key][1] for each in samples)]
        for name, key in names.items()
    }
    spans["omega_m_today"][1] = max(spans["omega_m_today"][1], 1.0)  # Every fit has the power laws.
    most = max(omega_nu({"m_nu": each["m_nu"][1], "h": each["h"][0]}) / each["omega_m"][0] for each in samples)
    return spans | {"f_nu": [0.0, round(most, 3)], "z": [min(survey["redshifts"]), max(survey["redshifts"])]}


def _cosmologies(key: str, sample: Settings) -> list[dict[str, float]]:
    if ("sigma_8" in sample["ranges"]) == ("a_s" in sample["ranges"]):
        raise InputError(f"{key} needs one amplitude. Give either sigma_8 or a_s.")
    points = drawn(key, sample["ranges"], sample["seed"], sample["cosmologies"], lambda value: float(f"{value:.4g}"))
    cosmologies = [point | {"omega_nu": omega_nu(point)} for point in points]
    for p in cosmologies:
        if p["omega_b"] + p["omega_nu"] >= p["omega_m"]:
            raise InputError(f"{key} allow a universe with no cold dark matter. Raise omega_m.")
        cosmology = Cosmology.from_settings(p | {"omega_lambda": 1 - p["omega_m"] - p["omega_k"]})
        if p["w0"] + p["wa"] >= 0 or not cosmology.expands_until(1.0):
            raise InputError(f"{key} allow a universe that matter never dominates. Lower w0 and wa, or raise omega_k.")
    return cosmologies
