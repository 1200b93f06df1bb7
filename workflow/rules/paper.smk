include: "paper.helpers.smk"


for figure in FIGURES:

    rule:
        name:
            figure
        input:
            **figure_inputs(figure),
        output:
            pdf=f"{RESULTS}/figures/{figure}.pdf",
            png=report(f"{RESULTS}/figures/{figure}.png", category="Figures"),
            **({} if FIGURES[figure].slices else {"csv": f"{RESULTS}/figures/{figure}.csv"}),
        params:
            step=step("figure", {"name": figure}, loads=f"halofit_lab.analysis.paper.figures.{figure}"),
            files=named_files,
        log:
            f"{RESULTS}/logs/figures/{figure}.log",
        threads: 1
        resources:
            **requests("figure", SIDE),
        conda:
            ENVIRONMENT
        shell:
            STEP


rule tables:
    input:
        corrected=run_files("corrected/{}.csv"),
        diagnostics=run_files("measured/{}/diagnostics.json"),
        coefficients=rules.fit.output.out,
        runs=run_files("runs/{}/run.json"),
    output:
        tables=[report(f"{RESULTS}/tables/{table}.csv", category="Tables") for table in TABLES],
    params:
        step=step("table"),
        files=named_files,
    log:
        f"{RESULTS}/logs/tables.log",
    threads: 1
    resources:
        **requests("tables", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule claims:
    input:
        corrected=run_files("corrected/{}.csv"),
        diagnostics=run_files("measured/{}/diagnostics.json"),
        coefficients=rules.fit.output.out,
        points=rules.fit_table.output.out,
        glass_power=shared_file(GLASS_POWER),
        estimator_check=shared_file(ESTIMATOR_CHECK),
        runs=run_files("runs/{}/run.json"),
    output:
        out=report(f"{RESULTS}/claims.csv", category="Claims"),
    params:
        step=step("claims"),
        files=named_files,
    log:
        f"{RESULTS}/logs/claims.log",
    threads: 1
    resources:
        **requests("claims", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule report_page:
    input:
        figures=figure_files("png"),
        tables=rules.tables.output,
        claims=rules.claims.output.out,
        coefficients=rules.fit.output.out,
        diagnostics=run_files("measured/{}/diagnostics.json"),
        comparisons=expand(rules.comparison.output.png, name=COMPARED),
        summaries=expand(rules.source_summary.output.out_summary, name=COMPARED),
        runs=run_files("runs/{}/run.json"),
        provenance=rules.provenance.output.out,
    output:
        out=f"{RESULTS}/report.html",
    params:
        step=step("report"),
        files=named_files,
    log:
        f"{RESULTS}/logs/report.log",
    threads: 1
    resources:
        **requests("report_page", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP
