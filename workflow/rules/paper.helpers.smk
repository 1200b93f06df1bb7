from halofit_lab.analysis.paper.catalogue import FIGURES, TABLES


def figure_inputs(name):
    needs = FIGURES[name]
    runs = needs.select({run: entry["family"] for run, entry in RUNS.items()})
    return {
        "runs": run_files("runs/{}/run.json", runs),
        "corrected": run_files("corrected/{}.csv", runs if needs.spectra else []),
        "slices": run_files("measured/{}/slices.npz", runs if needs.slices else []),
        "coefficients": f"{RESULTS}/fit/coefficients.json" if needs.fit else [],
    }


def figure_files(*suffixes):
    return [
        f"{RESULTS}/figures/{name}.{suffix}"
        for name, needs in FIGURES.items()
        for suffix in suffixes
        if not (suffix == "csv" and needs.slices)
    ]
