include: "archive.helpers.smk"


OWN_ARCHIVE = f"results/archive/{config['preset']}"


# These declare no outputs. The archive is committed, and Snakemake would delete it before a job, or take it as done.
localrules:
    archive,
    archive_runs,


rule archive:
    """Refresh the archive, with the fit and verdicts that `verify` compares."""
    input:
        **archived_measurements(),
        **REFERENCE_FILES,
    params:
        step=step("archive", {"archive": OWN_ARCHIVE}),
        files=named_files,
    log:
        f"{RESULTS}/logs/archive.log",
    threads: 1
    resources:
        **requests("archive", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule archive_runs:
    """Refresh only the selected runs' measurements."""
    input:
        **archived_measurements(),
    params:
        step=step("archive", {"archive": OWN_ARCHIVE}),
        files=named_files,
    log:
        f"{RESULTS}/logs/archive_runs.log",
    threads: 1
    resources:
        **requests("archive_runs", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP
