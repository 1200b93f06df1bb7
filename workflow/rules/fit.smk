COMPARE_ONLY = [name for name, run in RUNS.items() if run["use"] == "compare"]


rule correct:
    """Raw spectra, corrected for discreteness and marked where they are resolved."""
    input:
        run=f"{RESULTS}/runs/{{run}}/run.json",
        power=f"{RESULTS}/measured/{{run}}/power.csv",
        glass_power=glass_only(f"{RESULTS}/measured/{GLASS_POWER}"),
    output:
        out=f"{RESULTS}/corrected/{{run}}.csv",
    params:
        step=step("correct", config["correction"]),
        files=named_files,
    log:
        f"{RESULTS}/logs/correct/{{run}}.log",
    threads: 1
    resources:
        **requests("correct", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule fit_table:
    """Every point, with its weight or the reason why it is left out."""
    input:
        runs=run_files("runs/{}/run.json"),
        corrected=run_files("corrected/{}.csv"),
        sources=run_files("sources/{}/spectra.csv", SOURCES),
    output:
        out=f"{RESULTS}/fit/points.csv",
    params:
        step=step("fit_table", {**config["cuts"], **config["fit"], "compare_only": COMPARE_ONLY}),
        files=named_files,
    log:
        f"{RESULTS}/logs/fit_table.log",
    threads: 1
    resources:
        **requests("fit_table", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule fit:
    input:
        points=rules.fit_table.output.out,
    output:
        out=report(f"{RESULTS}/fit/coefficients.json", category="Fit"),
    params:
        step=step("fit"),
        files=named_files,
    log:
        f"{RESULTS}/logs/fit.log",
    threads: 1
    resources:
        **requests("fit", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule paper_cut_table:
    """The library's points again, as the paper's own cuts choose them."""
    input:
        runs=run_files("runs/{}/run.json", config["library"]),
        corrected=run_files("corrected/{}.csv", config["library"]),
    output:
        out=f"{RESULTS}/paper_cuts/points.csv",
    params:
        step=step("paper_cut_table"),
        files=named_files,
    log:
        f"{RESULTS}/logs/paper_cut_table.log",
    threads: 1
    resources:
        **requests("fit_table", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


use rule fit as paper_cut_fit with:
    input:
        points=rules.paper_cut_table.output.out,
    output:
        out=f"{RESULTS}/paper_cuts/coefficients.json",
    log:
        f"{RESULTS}/logs/paper_cut_fit.log",
