include: "simulate.helpers.smk"


localrules:
    describe_run,
    linear_table,


rule linear_table:
    """A user's table of a run's linear spectrum, in our units at a = 1."""
    output:
        out=f"{RESULTS}/runs/{{run}}/linear.json",
    params:
        step=step("linear_table", linear_table_settings),
        files=named_files_and(linear_table_path),
    log:
        f"{RESULTS}/logs/linear_table/{{run}}.log",
    threads: 1
    resources:
        **requests("linear_table", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule camb_table:
    """The linear spectrum of a cosmology of a design."""
    output:
        out=f"{RESULTS}/runs/{{file}}",
    params:
        step=step("camb_table", lambda wildcards: {"parameters": CAMB_TABLES[wildcards.file]}),
        files=named_files,
    log:
        f"{RESULTS}/logs/{{file}}.log",
    wildcard_constraints:
        file=CAMB_TABLE_PATTERN,
    threads: 1
    resources:
        **requests("camb_table", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule describe_run:
    input:
        linear=linear_file,
    output:
        out=f"{RESULTS}/runs/{{run}}/run.json",
    params:
        step=step("describe_run", description_settings),
        files=named_files,
    log:
        f"{RESULTS}/logs/describe_run/{{run}}.log",
    threads: 1
    resources:
        **requests("describe_run", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule glass:
    """The relaxed load that all glass runs share."""
    output:
        out=f"{RESULTS}/runs/glass/glass.hdf5",
    params:
        step=step("glass", {"side": SIDE, "seed": config["glass_seed"]}),
        files=named_files,
    log:
        f"{RESULTS}/logs/glass.log",
    priority: 3
    threads: config["threads"]
    resources:
        **requests("glass", SIDE),
    conda:
        ENVIRONMENT
    shell:
        STEP


rule initial_conditions:
    input:
        linear_file,
        glass=glass_only(rules.glass.output.out),
    output:
        out=particles(f"{RESULTS}/runs/{{run}}/ics.hdf5"),
    params:
        step=step("initial_conditions", lambda wildcards: {"run": physical_run(wildcards.run)}),
        files=named_files,
    log:
        f"{RESULTS}/logs/initial_conditions/{{run}}.log",
    threads: config["threads"]
    resources:
        **requests("initial_conditions", side_of_run),
    conda:
        ENVIRONMENT
    shell:
        STEP


if config["engine"] == "treepm":

    rule simulate:
        input:
            ics=rules.initial_conditions.output.out,
        output:
            snapshots=particles(directory(f"{RESULTS}/runs/{{run}}/snapshots")),
            simulation=f"{RESULTS}/runs/{{run}}/simulation.json",
        params:
            step=step("simulate", solver_settings),
            files=named_files,
        log:
            f"{RESULTS}/logs/simulate/{{run}}.log",
        benchmark:
            f"{RESULTS}/logs/simulate/{{run}}.tsv"
        priority: 1
        threads: config["threads"]
        resources:
            **requests("simulate", side_of_run),
        conda:
            ENVIRONMENT
        shell:
            STEP
