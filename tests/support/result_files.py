"""The inputs that the rules would declare, for a results folder that a test has made."""

from halofit_lab.analysis.paper.results import Results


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
