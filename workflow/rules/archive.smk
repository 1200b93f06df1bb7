# These declare no outputs. The archive is committed, and Snakemake would delete it before a job, or take it as done.
localrules:
    archive,
    archive_runs,


rule archive:
    """Refresh the archive, with the fit and verdicts that `verify` compares."""
    input:
        measurements=all_measurements(),
        **{"coefficients": [], "corrected": [], "claims": []} | REFERENCE_FILES,
    params:
        archive=f"results/archive/{config['preset']}",
        measured=Path(RESULTS, "measured"),
        recipe=as_json(lambda wildcards: recipes.fit_recipe(config)),
    log:
        f"{RESULTS}/logs/archive.log",
    resources:
        **requests(),
    conda:
        ENVIRONMENT
    shell:
        "halofit-lab step archive --archive {params.archive:q} --measured {params.measured:q}"
        " --files {input.measurements:q} --coefficients {input.coefficients:q} --corrected {input.corrected:q}"
        " --claims {input.claims:q} --recipe {params.recipe:q} --log {log:q}"


rule archive_runs:
    """Refresh only the selected runs' measurements."""
    input:
        all_measurements(),
    params:
        archive=f"results/archive/{config['preset']}",
        measured=Path(RESULTS, "measured"),
    log:
        f"{RESULTS}/logs/archive_runs.log",
    resources:
        **requests(),
    conda:
        ENVIRONMENT
    shell:
        "halofit-lab step archive --archive {params.archive:q} --measured {params.measured:q} --files {input:q}"
        " --log {log:q}"
