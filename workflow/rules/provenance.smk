from halofit_lab.pipeline.versions import software_versions


rule provenance:
    input:
        records=run_files("measured/{}/record.json"),
    output:
        out=f"{RESULTS}/provenance.json",
    params:
        step=step("provenance", {"settings": config, "versions": software_versions(), "archive_note": ARCHIVE_NOTE}),
        files=named_files,
    log:
        f"{RESULTS}/logs/provenance.log",
    threads: 1
    resources:
        **requests("provenance", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP
