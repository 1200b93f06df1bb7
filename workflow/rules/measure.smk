include: "measure.helpers.smk"


# These outrank new simulations, so that snapshots which are not kept leave the disk early.
rule measure:
    """Spectra, slices and diagnostics of all of a run's snapshots."""
    input:
        linear_file,
        ics=rules.initial_conditions.output.out,
        # A folder has no checksum, so simulation.json speaks for it.
        snapshots=ancient(f"{RESULTS}/runs/{{run}}/snapshots"),
        simulation=f"{RESULTS}/runs/{{run}}/simulation.json",
    output:
        power=f"{RESULTS}/runs/{{run}}/measured/power.csv",
        modes=f"{RESULTS}/runs/{{run}}/measured/modes.csv",
        slices=f"{RESULTS}/runs/{{run}}/measured/slices.npz",
        diagnostics=f"{RESULTS}/runs/{{run}}/measured/diagnostics.json",
        record=f"{RESULTS}/runs/{{run}}/measured/record.json",
    params:
        step=step("measure", measure_settings),
        files=named_files,
    log:
        f"{RESULTS}/logs/measure/{{run}}.log",
    priority: 2
    threads: config["threads"]
    resources:
        **requests("measure", side_of_run),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule estimator_check:
    input:
        f"{RESULTS}/runs/{CHECKED_RUN}/simulation.json",
        snapshots=ancient(f"{RESULTS}/runs/{CHECKED_RUN}/snapshots"),
    output:
        out=f"{RESULTS}/runs/{ESTIMATOR_CHECK}",
    params:
        step=step("estimator_check", lambda wildcards: {"run": physical_run(CHECKED_RUN)}),
        files=named_files,
    log:
        f"{RESULTS}/logs/estimator_check.log",
    priority: 2
    threads: config["threads"]
    resources:
        **requests("estimator_check", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule measure_glass:
    input:
        glass=rules.glass.output.out,
    output:
        out=f"{RESULTS}/runs/{GLASS_POWER}",
    params:
        step=step("measure_glass", {"side": SIDE, "seed": config["glass_seed"], **config["power"]}),
        files=named_files,
    log:
        f"{RESULTS}/logs/measure_glass.log",
    priority: 2
    threads: config["threads"]
    resources:
        **requests("measure", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


localrules:
    collect,
    collect_shared,


rule collect:
    """Later steps read this copy, so that using the archive never overwrites a fresh measurement."""
    input:
        fresh_originals,
    output:
        copies=[f"{RESULTS}/measured/{{run}}/{file}" for file in RUN_FILES],
    params:
        step=step("collect", outside=archived_originals),
        files=named_files_and(originals),
    log:
        f"{RESULTS}/logs/collect/{{run}}.log",
    wildcard_constraints:
        run=r"(?!glass/)[^/]+",
    threads: 1
    resources:
        **requests("collect", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule collect_shared:
    input:
        fresh_originals,
    output:
        copies=f"{RESULTS}/measured/{{file}}",
    params:
        step=step("collect", outside=archived_originals),
        files=named_files_and(originals),
    log:
        f"{RESULTS}/logs/collect/{{file}}.log",
    wildcard_constraints:
        file=f"{GLASS_POWER}|{ESTIMATOR_CHECK}|{CAMB_TABLE_PATTERN}",
    threads: 1
    resources:
        **requests("collect_shared", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP
