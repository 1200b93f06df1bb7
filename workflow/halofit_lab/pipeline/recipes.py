"""What goes into a run's measurements. Rules take their parameters from here, and the archive records them."""

from pathlib import Path
from typing import Any

from halofit_lab.pipeline.fingerprints import file_digest, fingerprint

_PHYSICAL = ("omega_m", "omega_lambda", "h", "spectrum", "box", "load", "seed", "softening", "outputs")
# A recipe names these only where they depart from the default.
_METHODS = {"order": 1, "amplitudes": "random", "phases": "direct", "interlace": True}
SOLVER_STEPS = {"treepm": "simulate", "gadget4": "simulate_gadget4"}


def run_description(config: dict[str, Any], name: str) -> dict[str, Any]:
    run = config["runs"][name]
    side = config["particles_per_side"] // (2 if run.get("half_resolution") else 1)
    return {"name": name, "side": side} | _departures(config["initial"]) | run


def physical_description(config: dict[str, Any], name: str, workdir: Path = Path()) -> dict[str, Any]:
    """Only what moves particles. A table is known by its content, so that moving it changes nothing."""
    run = run_description(config, name)
    description = {key: run[key] for key in ("name", "side", *_PHYSICAL)} | _departures(run)
    if "table" in run["spectrum"]:
        description["spectrum"] = run["spectrum"] | {"table": file_digest(workdir / run["spectrum"]["table"])}
    return description


def particle_settings(config: dict[str, Any], name: str, workdir: Path = Path()) -> dict[str, Any]:
    settings = physical_description(config, name, workdir) | {key: config[key] for key in ("engine", "accuracy")}
    settings |= _departures(config["power"])
    return settings | ({"glass_seed": config["glass_seed"]} if settings["load"] == "glass" else {})


def particle_fingerprints(config: dict[str, Any], name: str) -> dict[str, str]:
    steps = {"initial_conditions": "initial_conditions", "solver": SOLVER_STEPS[config["engine"]], "measure": "measure"}
    steps |= {"glass": "glass"} if config["runs"][name]["load"] == "glass" else {}
    return {role: fingerprint(f"halofit_lab.steps.{step}") for role, step in steps.items()}


def _departures(settings: dict[str, Any]) -> dict[str, Any]:
    return {key: settings[key] for key, default in _METHODS.items() if settings.get(key, default) != default}
