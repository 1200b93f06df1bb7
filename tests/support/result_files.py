"""The inputs that the rules would declare, for a results folder that a test has made."""

from halofit_lab.analysis.paper.results import Results
from halofit_lab.steps import claims


def declared_files(folder, runs, *names):
    """As keywords of a step: those in `names`, or else all."""
    measured = folder / "measured"
    files = {
        "corrected": [folder / "corrected" / f"{run.name}.csv" for run in runs],
        "diagnostics": [measured / run.name / "diagnostics.json" for run in runs],
        "slices": [measured / run.name / "slices.npz" for run in runs],
        "points": folder / "fit" / "points.csv",
        "coefficients": folder / "fit" / "coefficients.json",
        "glass_power": measured / "glass" / "power.csv",
        "estimator_check": measured / "estimator_check.csv",
    }
    return {name: files[name] for name in names or files}


def results_in(folder, runs=()):
    return Results(runs, **declared_files(folder, runs))


def judge(folder, runs):
    """Run the step `claims`, and return its outputs."""
    inputs = declared_files(folder, runs)
    del inputs["slices"]
    inputs["paper_cut_points"] = folder / "paper_cuts" / "points.csv"
    inputs["paper_cut_coefficients"] = folder / "paper_cuts" / "coefficients.json"
    outputs = {name: folder / f"{name}.csv" for name in ("paper_cut_claims", "headline")}
    claims.main(runs=runs, **inputs, **outputs, out=folder / "claims.csv")
    return outputs | {"claims": folder / "claims.csv"}
