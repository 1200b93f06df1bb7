for job, figures in figure_jobs().items():

    rule:
        name:
            job
        input:
            figure_inputs(figures),
        output:
            figure_files(figures),
        params:
            **drawn_by("paper.figures.numbered"),
        log:
            f"{RESULTS}/logs/figures/{job}.log",
        resources:
            **requests(),
        conda:
            ENVIRONMENT
        shell:
            "halofit-lab step figure --module {params.module} --results {params.results:q} --inputs {input:q}"
            " --style {params.style:q} --out {output:q} --log {log:q}"


rule tables:
    input:
        run_files("runs/{}/run.json"),
        run_files("corrected/{}.csv"),
        run_files("measured/{}/diagnostics.json"),
        rules.fit.output.coefficients,
    output:
        [report(f"{RESULTS}/tables/{table}.csv", category="Tables") for table in catalogue.TABLES],
    params:
        results=Path(RESULTS),
        code=code("table"),
    log:
        f"{RESULTS}/logs/tables.log",
    resources:
        **requests(),
    conda:
        ENVIRONMENT
    shell:
        "halofit-lab step table --results {params.results:q} --inputs {input:q} --out {output:q} --log {log:q}"


rule claims:
    input:
        run_files("runs/{}/run.json"),
        run_files("corrected/{}.csv"),
        run_files("measured/{}/diagnostics.json"),
        rules.fit.output,
        rules.paper_cut_fit.output,
        [shared_file(file) for file in archive.GLASS_POWERS.values()],
        shared_file(ESTIMATOR_CHECK),
        run_files("tables/{}.csv", catalogue.CONVERGED if REPORTED_STUDIES else []),
    output:
        claims=report(f"{RESULTS}/claims.csv", category="Claims"),
        paper_cut_claims=f"{RESULTS}/paper_cuts/claims.csv",
        headline=report(f"{RESULTS}/tables/headline.csv", category="Tables"),
    params:
        results=Path(RESULTS),
        code=code("claims"),
    log:
        f"{RESULTS}/logs/claims.log",
    resources:
        **requests(),
    conda:
        ENVIRONMENT
    shell:
        "halofit-lab step claims --results {params.results:q} --inputs {input:q} --out {output.claims:q}"
        " --paper-cut-claims {output.paper_cut_claims:q} --headline {output.headline:q} --log {log:q}"


use rule comparison as findings_figure with:
    input:
        rules.claims.output.headline,
    output:
        figure_files(["findings"]),
    params:
        **drawn_by("paper.figures.findings"),
    log:
        f"{RESULTS}/logs/figures/findings.log",


SHOWN = [rules.fit.output.coefficients, run_files("sources/{}/summary.json", COMPARED)]
SHOWN += [run_files("sources/{}/comparison.png", COMPARED)]
# Without any of the paper's runs, the page speaks only of the user's data.
PAGE = "paper.report" if config["library"] else "paper.sources.report"
if config["library"]:
    SHOWN += [
        run_files("runs/{}/run.json"),
        run_files("measured/{}/diagnostics.json"),
        run_files("figures/{}.png", ["findings", *REPORTED_STUDIES, *catalogue.FIGURES]),
        run_files("tables/{}.csv", [*REPORTED_STUDIES, *catalogue.TABLES]),
        rules.claims.output,
    ]
