# The estimator is checked on a run that is well clustered by its end.
CHECKED_RUN = "eds_n-1_glass" if "eds_n-1_glass" in RUNS else next(iter(RUNS), None)


localrules:
    collect,
    collect_shared,
    provenance,


# Measuring outranks new simulations, so that snapshots which are not kept leave the disk early.
rule measure:
    """Spectra, slices and diagnostics of all of a run's snapshots."""
    input:
        lambda wildcards: linear_file(wildcards.run),
        ics=f"{RESULTS}/runs/{{run}}/ics.hdf5",
        # Snakemake cannot hash a folder, so this rule depends on simulation.json instead.
        snapshots=ancient(f"{RESULTS}/runs/{{run}}/snapshots"),
        simulation=f"{RESULTS}/runs/{{run}}/simulation.json",
    output:
        power=f"{RESULTS}/runs/{{run}}/measured/power.csv",
        modes=f"{RESULTS}/runs/{{run}}/measured/modes.csv",
        slices=f"{RESULTS}/runs/{{run}}/measured/slices.npz",
        diagnostics=f"{RESULTS}/runs/{{run}}/measured/diagnostics.json",
        record=f"{RESULTS}/runs/{{run}}/measured/record.json",
    params:
        run=as_json(lambda wildcards: physical_run(wildcards.run)),
        recipe=as_json(lambda wildcards: recipes.recipe(config, wildcards.run)),
        slice_epochs=lambda wildcards: catalogue.SLICES.get(wildcards.run, ()),
        interlace=config["power"]["interlace"],
        code=code("measure"),
    log:
        f"{RESULTS}/logs/measure/{{run}}.log",
    priority: 2
    threads: config["threads"]
    resources:
        **requests("measure", side_of_run),
    conda:
        ENVIRONMENT
    shell:
        "halofit-lab step measure --run {params.run:q} --ics {input.ics:q} --snapshots {input.snapshots:q}"
        " --simulation {input.simulation:q} --interlace {params.interlace} --slice-epochs {params.slice_epochs}"
        " --power {output.power:q} --modes {output.modes:q} --slices {output.slices:q}"
        " --diagnostics {output.diagnostics:q} --record {output.record:q} --recipe {params.recipe:q}"
        " --threads {threads} --log {log:q}"


rule measure_correlation:
    """The correlation function at each output, for a run that asks for it."""
    input:
        f"{RESULTS}/runs/{{run}}/simulation.json",
        snapshots=ancient(f"{RESULTS}/runs/{{run}}/snapshots"),
    output:
        f"{RESULTS}/runs/{{run}}/{archive.CORRELATION}",
    params:
        outputs=lambda wildcards: RUNS[wildcards.run]["outputs"],
        code=code("measure_correlation"),
    log:
        f"{RESULTS}/logs/measure_correlation/{{run}}.log",
    priority: 2
    threads: config["threads"]
    resources:
        **requests("measure_correlation", side_of_run),
    conda:
        ENVIRONMENT
    shell:
        "halofit-lab step measure_correlation --name {wildcards.run:q} --outputs {params.outputs}"
        " --snapshots {input.snapshots:q} --out {output:q} --threads {threads} --log {log:q}"


rule estimator_check:
    input:
        f"{RESULTS}/runs/{CHECKED_RUN}/simulation.json",
        snapshots=ancient(f"{RESULTS}/runs/{CHECKED_RUN}/snapshots"),
    output:
        f"{RESULTS}/runs/{ESTIMATOR_CHECK}",
    params:
        run=as_json(lambda wildcards: physical_run(CHECKED_RUN)),
        code=code("estimator_check"),
    log:
        f"{RESULTS}/logs/estimator_check.log",
    priority: 2
    threads: config["threads"]
    resources:
        **requests("estimator_check", SIDE),
    conda:
        ENVIRONMENT
    shell:
        "halofit-lab step estimator_check --run {params.run:q} --snapshots {input.snapshots:q} --out {output:q}"
        " --threads {threads} --log {log:q}"


rule measure_glass:
    input:
        rules.glass.output,
    output:
        f"{RESULTS}/runs/{{load}}/power.csv",
    params:
        side=SIDE,
        seed=config["glass_seed"],
        interlace=config["power"]["interlace"],
        code=code("measure_glass"),
    log:
        f"{RESULTS}/logs/measure_{{load}}.log",
    priority: 2
    threads: config["threads"]
    resources:
        **requests("measure", SIDE),
    conda:
        ENVIRONMENT
    shell:
        "halofit-lab step measure_glass --glass {input:q} --side {params.side} --seed {params.seed}"
        " --interlace {params.interlace} --out {output:q} --threads {threads} --log {log:q}"


rule collect:
    """Later steps read this copy, so that using the archive never overwrites a fresh measurement."""
    input:
        fresh_originals,
    output:
        [f"{RESULTS}/measured/{{run}}/{file}" for file in RUN_FILES],
    params:
        archived=untracked(archived_originals),
        content=content_of(archived_originals),
    log:
        f"{RESULTS}/logs/collect/{{run}}.log",
    wildcard_constraints:
        run=rf"(?!(?:{GLASSES})/)[^/]+",
    resources:
        **requests(),
    conda:
        ENVIRONMENT
    shell:
        "halofit-lab step collect --originals {input:q} {params.archived:q} --copies {output:q} --log {log:q}"


use rule collect as collect_shared with:
    output:
        f"{RESULTS}/measured/{{file}}",
    log:
        f"{RESULTS}/logs/collect/{{file}}.log",
    wildcard_constraints:
        file=f"(?:{GLASSES})/power.csv|{ESTIMATOR_CHECK}|{CAMB_TABLE_PATTERN}|[^/]+/{archive.CORRELATION}"
        f"|{ladders.FOLDER}/[^/]+_[0-9]+.json",


rule correct:
    """Raw spectra, corrected for discreteness and marked where they are resolved."""
    input:
        linear=lambda wildcards: linear_file(wildcards.run),
        power=f"{RESULTS}/measured/{{run}}/power.csv",
        glass_power=glass_only(f"{RESULTS}/measured/{{load}}/power.csv"),
    output:
        run=f"{RESULTS}/runs/{{run}}/run.json",
        table=f"{RESULTS}/corrected/{{run}}.csv",
    params:
        description=as_json(lambda wildcards: labelled_run(wildcards.run)),
        discreteness=config["correction"]["discreteness"],
        code=code("correct"),
    log:
        f"{RESULTS}/logs/correct/{{run}}.log",
    resources:
        **requests(),
    conda:
        ENVIRONMENT
    shell:
        "halofit-lab step correct --description {params.description:q} --linear {input.linear:q}"
        " --power {input.power:q} --glass-power {input.glass_power:q} --discreteness {params.discreteness}"
        " --out-run {output.run:q} --out {output.table:q} --log {log:q}"


rule provenance:
    input:
        run_files("measured/{}", ladders.records_of(RUNS, LADDERS).values()),
    output:
        f"{RESULTS}/provenance.json",
    params:
        settings=as_json(config | {"runs": {}}),
        runs=as_json([{name: run} for name, run in RUNS.items()]),
        versions=as_json(software_versions()),
        archive_note=ARCHIVE_NOTE,
        code=code("provenance"),
    log:
        f"{RESULTS}/logs/provenance.log",
    resources:
        **requests(),
    conda:
        ENVIRONMENT
    shell:
        "halofit-lab step provenance --records {input:q} --settings {params.settings:q} --runs {params.runs:q}"
        " --versions {params.versions:q} --archive-note {params.archive_note:q} --out {output:q} --log {log:q}"
