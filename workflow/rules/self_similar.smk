CONVERGED = list(catalogue.CONVERGED)


use rule comparison as converged with:
    input:
        run_files("measured/{}/record.json"),
        run_files("measured/{}/power.csv"),
        run_files("measured/{}", archive.correlations(config, RUNS)),
    output:
        figure_files(CONVERGED),
        run_files("tables/{}.csv", CONVERGED),
    params:
        **drawn_by("self_similar.report"),
    log:
        f"{RESULTS}/logs/converged.log",


PAGE, SHOWN = "self_similar.report", [run_files(name, CONVERGED) for name in ("figures/{}.png", "tables/{}.csv")]
