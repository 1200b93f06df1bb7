localrules:
    linear_table,


rule linear_table:
    """A user's table of a run's linear spectrum, in our units at a = 1."""
    output:
        f"{RESULTS}/runs/{{run}}/linear.json",
    params:
        table=untracked(lambda wildcards: RUNS[wildcards.run]["spectrum"]["table"]),
        entry=as_json(lambda wildcards: recipes.physical_description(config, wildcards.run)["spectrum"]),
        cosmology=as_json(lambda wildcards: asdict(Cosmology.from_settings(RUNS[wildcards.run]))),
        code=code("linear_table"),
    log:
        f"{RESULTS}/logs/linear_table/{{run}}.log",
    resources:
        **requests(),
    conda:
        ENVIRONMENT
    shell:
        "halofit-lab step linear_table --table={params.table:q} --entry {params.entry:q}"
        " --cosmology {params.cosmology:q} --out {output:q} --log {log:q}"


rule camb_table:
    """The linear spectrum of a cosmology of a design."""
    output:
        f"{RESULTS}/runs/{{file}}",
    params:
        parameters=as_json(lambda wildcards: CAMB_TABLES[wildcards.file]),
        code=code("camb_table"),
    log:
        f"{RESULTS}/logs/{{file}}.log",
    wildcard_constraints:
        file=CAMB_TABLE_PATTERN,
    resources:
        **requests(),
    conda:
        ENVIRONMENT
    shell:
        "halofit-lab step camb_table --parameters {params.parameters:q} --out {output:q} --log {log:q}"


rule ladder:
    """All the runs of one cosmology of a survey, from its parameters to their spectra."""
    output:
        f"{RESULTS}/runs/{ladders.FOLDER}/{{run}}.json",
    params:
        recipe=as_json(lambda wildcards: ladders.recipe(LADDERS[wildcards.run])),
    log:
        f"{RESULTS}/logs/ladder/{{run}}.log",
    threads: config["threads"]
    resources:
        **requests("ladder", lambda wildcards: SIDE * (2 if LADDERS[wildcards.run]["doubled"] else 1)),
    conda:
        ENVIRONMENT
    shell:
        "halofit-lab step ladder --recipe {params.recipe:q} --out {output:q} --threads {threads} --log {log:q}"


rule glass:
    """The relaxed load that all runs with this kind of glass share."""
    output:
        f"{RESULTS}/runs/{{load}}/glass.hdf5",
    params:
        side=SIDE,
        seed=config["glass_seed"],
        code=code("glass"),
    log:
        f"{RESULTS}/logs/{{load}}.log",
    priority: 3
    threads: config["threads"]
    resources:
        **requests("glass", SIDE),
    conda:
        ENVIRONMENT
    shell:
        "halofit-lab step glass --load {wildcards.load} --side {params.side} --seed {params.seed} --out {output:q}"
        " --threads {threads} --log {log:q}"


rule initial_conditions:
    input:
        lambda wildcards: linear_file(wildcards.run),
        glass=glass_only(rules.glass.output[0]),
    output:
        particles(f"{RESULTS}/runs/{{run}}/ics.hdf5"),
    params:
        run=as_json(lambda wildcards: physical_run(wildcards.run)),
        code=code("initial_conditions"),
    log:
        f"{RESULTS}/logs/initial_conditions/{{run}}.log",
    threads: config["threads"]
    resources:
        **requests("initial_conditions", side_of_run),
    conda:
        ENVIRONMENT
    shell:
        "halofit-lab step initial_conditions --run {params.run:q} --glass {input.glass:q} --out {output:q}"
        " --threads {threads} --log {log:q}"


if config["engine"] == "treepm":

    rule simulate:
        input:
            f"{RESULTS}/runs/{{run}}/ics.hdf5",
        output:
            snapshots=particles(directory(f"{RESULTS}/runs/{{run}}/snapshots")),
            simulation=f"{RESULTS}/runs/{{run}}/simulation.json",
        params:
            outputs=lambda wildcards: RUNS[wildcards.run]["outputs"],
            softening=lambda wildcards: RUNS[wildcards.run]["softening"],
            accuracy=lambda wildcards: recipes.accuracy(config, wildcards.run),
            code=code("simulate"),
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
            "halofit-lab step simulate --ics {input:q} --outputs {params.outputs} --softening {params.softening}"
            " --accuracy {params.accuracy} --snapshots {output.snapshots:q} --simulation {output.simulation:q}"
            " --fingerprint {params.code} --threads {threads} --log {log:q}"

else:

    rule simulate_gadget4:
        input:
            f"{RESULTS}/runs/{{run}}/ics.hdf5",
        output:
            snapshots=particles(directory(f"{RESULTS}/runs/{{run}}/snapshots")),
            simulation=f"{RESULTS}/runs/{{run}}/simulation.json",
        params:
            outputs=lambda wildcards: RUNS[wildcards.run]["outputs"],
            softening=lambda wildcards: RUNS[wildcards.run]["softening"],
            accuracy=lambda wildcards: recipes.accuracy(config, wildcards.run),
            binary=lambda wildcards: file_digest(Path(config["gadget4"]["binary"])),
            gadget4=untracked(as_json(config["gadget4"])),
            ranks=untracked(lambda wildcards: config["threads"]),
            code=code("simulate_gadget4"),
        log:
            f"{RESULTS}/logs/simulate/{{run}}.log",
        benchmark:
            f"{RESULTS}/logs/simulate/{{run}}.tsv"
        priority: 1
        threads: config["threads"]
        resources:
            **gadget4_resources(),
        conda:
            ENVIRONMENT
        shell:
            "halofit-lab step simulate_gadget4 --ics {input:q} --outputs {params.outputs}"
            " --softening {params.softening} --accuracy {params.accuracy} --gadget4 {params.gadget4:q}"
            " --snapshots {output.snapshots:q} --simulation {output.simulation:q}"
            " --fingerprint {params.code}-{params.binary} --ranks {params.ranks} --threads {threads} --log {log:q}"
