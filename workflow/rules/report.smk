OWN_DATA = {
    "coefficients": rules.fit.output.out,
    "comparisons": expand(rules.comparison.output.png, name=COMPARED),
    "summaries": expand(rules.source_summary.output.out_summary, name=COMPARED),
    "provenance": rules.provenance.output.out,
}
THE_PAPER = {
    "findings": rules.findings_figure.output.png,
    "studies": [f"{RESULTS}/figures/{study}.png" for study in REPORTED_STUDIES],
    "study_tables": [f"{RESULTS}/tables/{study}.csv" for study in REPORTED_STUDIES],
    "headline": rules.claims.output.headline,
    "paper_cut_claims": rules.claims.output.paper_cut_claims,
    "figures": figure_files("png"),
    "tables": rules.tables.output,
    "claims": rules.claims.output.out,
    "diagnostics": run_files("measured/{}/diagnostics.json"),
    "runs": run_files("runs/{}/run.json"),
}


rule report_page:
    """Without any of the paper's runs, the page speaks only of the user's data."""
    input:
        **OWN_DATA,
        **(THE_PAPER if config["library"] else {}),
    output:
        out=f"{RESULTS}/report.html",
    params:
        step=step("report" if config["library"] else "own_data_report"),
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
