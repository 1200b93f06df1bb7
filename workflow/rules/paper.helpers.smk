def figure_runs(name):
    return FIGURES[name].select({run: entry["family"] for run, entry in RUNS.items()})


def figure_data(name):
    needs, runs = FIGURES[name], figure_runs(name)
    return [
        *run_files("corrected/{}.csv", runs if needs.spectra else []),
        *run_files("measured/{}/slices.npz", runs if needs.slices else []),
        *([f"{RESULTS}/fit/coefficients.json"] if needs.fit else []),
    ]


def figure_files(*suffixes):
    return [
        f"{RESULTS}/figures/{name}.{suffix}"
        for name, needs in FIGURES.items()
        for suffix in suffixes
        if not (suffix == "csv" and needs.slices)
    ]
