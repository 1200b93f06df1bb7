"""`halofit-lab run`: check the config, then hand over to Snakemake."""

import argparse
import difflib
import logging
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from halofit_lab.cli.options import Parser, positive_int
from halofit_lab.errors import InputError
from halofit_lab.io.atomic import require_writable
from halofit_lab.pipeline.config.invocation import files_override
from halofit_lab.pipeline.locations import ROOT, presets
from halofit_lab.pipeline.snakemake_internals import (
    has_profile,
    parse_config_entries,
    run_command_line,
    unknown_options,
)

_PROFILES = ROOT / "workflow" / "profiles"
_CHOOSES_CORES = re.compile(r"-[a-zA-Z]*[cje](\d+|all)?$|--(cores|jobs|executor|profile)\b")
# The workflow reports its own progress and failures, in fewer words.
_CHATTER = re.compile(
    r"Select jobs|Execute \d+ jobs|Assuming unrestricted|Building DAG|Using shell|Conda environments: ignored"
    r"|Removing temporary|Complete log|Elapsed time|Exiting because a job|RuleException:\nCalledProcessError"
    r"|WorkflowError:\nAt least one job"
)
# On a cluster, only Snakemake knows why a job was ended.
_NEEDS_DETAIL = re.compile(r"-[a-zA-Z]*[enpq]\w*$|--(dry-?run|printshellcmds|quiet|verbose|executor|profile)\b")


def add_workflow_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--preset", metavar="P", help=f"the size of the runs: {', '.join(presets())} (default laptop)")
    parser.add_argument("--workdir", type=Path, default=Path(), metavar="DIR", help="where results/ goes (default .)")
    parser.add_argument(
        "--configfile",
        "--configfiles",
        type=Path,
        action="append",
        default=[],
        metavar="F",
        help="settings that override the preset's; may be repeated",
    )
    parser.add_argument("--cores", type=_cores, metavar="N", help="how many cores to use (default all)")


def main(argv: Sequence[str]) -> int:
    parser = Parser("run", "Run the workflow. Other arguments and targets go to Snakemake, such as -n for a dry run.")
    add_workflow_options(parser)
    parser.add_argument("--from-archive", action="store_true", help="use archived measurements instead of simulating")
    parser.add_argument("--config", "-C", nargs="+", action="extend", default=[], metavar="KEY=VALUE", help="settings")
    parser.add_argument("--profile", help="a Snakemake profile; `slurm` comes with halofit-lab")
    split = argv.index("--") if "--" in argv else len(argv)
    options, others = parser.parse_known_args(argv[:split])
    _check_options(parser, others)
    others += argv[split:]

    options.preset = options.preset or _preset_of_targets(others)
    entries = [*options.config, *(["from_archive=true"] if options.from_archive else [])]
    checked_config(options, entries)
    return run_snakemake(
        options, entries, [*(["--profile", _profile(options.profile)] if options.profile else []), *others]
    )


def checked_config(options: argparse.Namespace, entries: Sequence[str]) -> dict[str, Any]:
    from halofit_lab.pipeline.checks import check_config
    from halofit_lab.pipeline.config.loading import load_config

    try:
        overrides = parse_config_entries(_with_preset(options, entries))
    except (ValueError, RecursionError):
        raise InputError("--config takes KEY=VALUE pairs. Put targets before it, or after `--`.") from None
    config = load_config(options.configfile, overrides, options.workdir)
    for folder in (options.workdir / ".snakemake", options.workdir / "results" / config["preset"]):
        require_writable(folder, f"--workdir {options.workdir}")
    check_config(config, options.workdir)
    return config


def run_snakemake(options: argparse.Namespace, entries: Sequence[str], others: Sequence[str]) -> int:
    logging.raiseExceptions = False  # On a full disk, each line that misses the log file would print a traceback.
    arguments = ["--config", *_with_preset(options, entries), files_override(options.configfile)]
    if not any(map(_NEEDS_DETAIL.match, others)):
        arguments += ["--quiet", "rules", "progress", "host"]
        logging.getLogger("snakemake.logging").addFilter(lambda record: not _CHATTER.match(record.getMessage()))
    if options.cores or not any(map(_CHOOSES_CORES.match, others)):
        arguments += ["--cores", options.cores or "all"]
    arguments += ["--workflow-profile", str(_PROFILES / "default"), "--directory", str(options.workdir)]
    return run_command_line([*arguments, "--snakefile", str(ROOT / "workflow" / "Snakefile"), *others])


def _cores(text: str) -> str:
    return text if text == "all" else str(positive_int(text))


def _check_options(parser: Parser, arguments: Sequence[str]) -> None:
    """Snakemake would answer a mistake with over a hundred lines of usage."""
    if not any(word.startswith("-") for word in arguments):
        return
    try:
        unknown, known = unknown_options(arguments)
    except InputError as error:
        parser.error(str(error))
    if unknown:
        word, ours = unknown[0].partition("=")[0], re.findall(r"--[\w-]+", parser.format_usage())
        close = difflib.get_close_matches(word, ours, 1, 0.8) or difflib.get_close_matches(word, known, 1, 0.8)
        hint = f" (did you mean {close[0]}?)" if close else ""
        parser.error(f"neither halofit-lab nor Snakemake has the option {word}{hint}")


def _with_preset(options: argparse.Namespace, entries: Sequence[str]) -> list[str]:
    return [f"preset={options.preset}", *entries] if options.preset else list(entries)


def _preset_of_targets(arguments: Sequence[str]) -> str | None:
    return next((name for name in presets() for target in arguments if target.startswith(f"results/{name}/")), None)


def _profile(name: str) -> str:
    """A profile of the user's own wins over ours of the same name."""
    return str(_PROFILES / name) if (_PROFILES / name).is_dir() and not has_profile(name) else name
