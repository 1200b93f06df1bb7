def source_tables(wildcards):
    entry = SOURCES[wildcards.name]
    return [path for path in (entry.get("measured"), entry.get("linear", {}).get("table")) if path]


def source_snapshots(wildcards):
    """Every part of each snapshot."""
    from halofit_lab.io.snapshots.snapshot_file import open_snapshot

    entry = SOURCES[wildcards.name]
    options = {key: entry.get(key) for key in ("box", "length_unit", "h", "types")}
    return [str(file) for path in entry["snapshots"] for file in open_snapshot(Path(path), **options).files]


def source_measure_settings(wildcards):
    keys = ("snapshots", "box", "length_unit", "h", "types", "z")
    entry = {key: value for key, value in SOURCES[wildcards.name].items() if key in keys}
    return {"name": wildcards.name, "entry": entry}


def source_settings(wildcards):
    return {"name": wildcards.name, "entry": SOURCES[wildcards.name], **config["correction"]}


def source_power(wildcards):
    return f"{RESULTS}/sources/{wildcards.name}/power.csv" if "snapshots" in SOURCES[wildcards.name] else []
