"""What goes into a run's measurements. Rules take their parameters from here, and the archive records them."""

from pathlib import Path
from typing import Any

from halofit_lab.pipeline.fingerprints import file_digest, fingerprint

_PHYSICAL = ("omega_m", "omega_lambda", "h", "spectrum", "box", "load", "seed", "softening", "outputs")
SOLVER_STEPS = {"treepm": "simulate", "gadget4": "simulate_gadget4"}


def run_description(config: dict[str, Any], name: str) -> dict[str, Any]:
    return {"name": name, "side": config["particles_per_side"]} | config["runs"][name]


def physical_description(config: dict[str, Any], name: str, workdir: Path = Path()) -> dict[str, Any]:
    """Only what moves particles. A table is known by its content, so that moving it changes nothing."""
    run = run_description(config, name)
    description = {key: run[key] for key in ("name", "side", *_PHYSICAL)}
    if "table" in run["spectrum"]:
        description["spectrum"] = run["spectrum"] | {"table": file_digest(workdir / run["spectrum"]["table"])}
    return description


def particle_settings(config: dict[str, Any], name: str, workdir: Path = Path()) -> dict[str, Any]:
    settings = physical_description(config, name, workdir) | {key: config[key] for key in ("engine", "accuracy")}
    return settings | ({"glass_seed": config["glass_seed"]} if settings["load"] == "glass" else {})


def particle_fingerprints(config: dict[str, Any], name: str) -> dict[str, str]:
    steps = {"initial_conditions": "initial_conditions", "solver": SOLVER_STEPS[config["engine"]], "measure": "measure"}
    steps |= {"glass": "glass"} if config["runs"][name]["load"] == "glass" else {}
    return {role: fingerprint(f"halofit_lab.steps.{step}") for role, step in steps.items()}
