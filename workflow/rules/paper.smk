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
        paper_cut_points=rules.paper_cut_table.output.out,
        paper_cut_coefficients=rules.paper_cut_fit.output.out,
        glass_power=shared_file(GLASS_POWER),
        estimator_check=shared_file(ESTIMATOR_CHECK),
        runs=run_files("runs/{}/run.json"),
    output:
        out=report(f"{RESULTS}/claims.csv", category="Claims"),
        paper_cut_claims=f"{RESULTS}/paper_cuts/claims.csv",
        headline=report(f"{RESULTS}/tables/headline.csv", category="Tables"),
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


rule findings_figure:
    input:
        headline=rules.claims.output.headline,
        **({"stable_clustering": f"{RESULTS}/tables/stable_clustering.csv"} if REPORTED_STUDIES else {}),
    output:
        pdf=f"{RESULTS}/figures/findings.pdf",
        png=report(f"{RESULTS}/figures/findings.png", category="Figures"),
    params:
        step=step("findings_figure"),
        files=named_files,
    log:
        f"{RESULTS}/logs/figures/findings.log",
    threads: 1
    resources:
        **requests("figure", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP
