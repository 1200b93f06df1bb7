"""`halofit-lab verify`: bring a fresh run up to date, and compare it with the archive."""

import argparse
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from halofit_lab.cli.options import Parser
from halofit_lab.cli.run import add_workflow_options, checked_config, run_snakemake
from halofit_lab.errors import InputError
from halofit_lab.pipeline import ladders
from halofit_lab.pipeline.archive import (
    GLASS_POWERS,
    differences,
    fit_differences,
    held_runs,
    own_archive_note,
    require_intact,
    shared_files,
)
from halofit_lab.pipeline.config.schema import suggestion
from halofit_lab.pipeline.config.survey import survey_ladders
from halofit_lab.pipeline.locations import archive_folder
from halofit_lab.pipeline.verification import (
    Pair,
    changed_verdicts,
    comparable_stages,
    compare,
    files_compared,
    possible_stages,
)

_MOST_CHANGES_NAMED = 10
_FRESH = ["from_archive=false"]


def main(argv: Sequence[str]) -> int:
    parser = Parser("verify", "Run what is not up to date, then compare each stage's results with the archive.")
    parser.add_argument("runs", nargs="*", metavar="RUN", help="the runs to make and compare (default all)")
    add_workflow_options(parser)
    options = parser.parse_intermixed_args(argv)

    config = checked_config(options, _FRESH)
    surveyed = survey_ladders(config)
    known = [*config["runs"], *surveyed]
    preset, names = config["preset"], list(dict.fromkeys(options.runs or known))
    if not known:
        raise InputError("the config has no runs, so there is nothing to compare. Leave `library` at all.")
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"the config has no run {unknown[0]!r}. {suggestion(unknown[0], known)}")
    runs, chosen_ladders = ([], names) if surveyed else (names, [])
    archive = archive_folder(preset, options.workdir).resolve()
    if note := own_archive_note(archive):
        print(note, file=sys.stderr)
    refresh = _archive_command(options, preset)
    if missing := sorted(set(names) - held_runs(archive) - ladders.held_ladders(archive)):
        raise InputError(
            f"the archive {archive} has no run {missing[0]} to compare with. Name the runs to verify, "
            f"or make the archive with `{refresh}`."
        )
    stages = comparable_stages(archive, config, names)
    glass = [file for file in shared_files(config, runs) if file in GLASS_POWERS.values()]
    require_intact(archive, runs, [*glass, *ladders.files_of(chosen_ladders)])

    results = (options.workdir / "results" / preset).resolve()
    targets = [*files_compared(names, stages), *(f"measured/{file}" for file in glass)]
    if status := run_snakemake(options, _FRESH, [f"results/{preset}/{target}" for target in targets]):
        return status
    changes = [change for name in runs for change in differences(config, name, options.workdir)]
    changes += [change for name in chosen_ladders for change in ladders.differences(archive, surveyed[name])]
    changes += fit_differences(config, options.workdir) if "fit" in stages else []
    skipped = [stage for stage in possible_stages(config) if stage not in stages]
    report(Pair(results, archive, names), stages, skipped, changes, refresh)
    return 0


def report(pair: Pair, stages: Sequence[str], skipped: Sequence[str], changes: Sequence[str], refresh: str) -> None:
    """Print the comparison, and raise if a stage has moved. `changes` are settings that differ from the archive's."""
    outcomes = list(compare(pair, stages))
    for change in changes[:_MOST_CHANGES_NAMED]:
        print(f"{change[0].upper()}{change[1:]}.")
    if len(changes) > _MOST_CHANGES_NAMED:
        print(f"{len(changes) - _MOST_CHANGES_NAMED} more settings differ.")
    print(f"{'stage':<20}{'quantity':<34}{'largest':>9}{'tolerance':>11}")
    for outcome in outcomes:
        check, mark = outcome.check, "ok" if outcome.passed else "MOVED"
        where = outcome.where if outcome.largest else ""
        line = f"{check.stage:<20}{check.quantity:<34}{outcome.largest:>9.2g}{check.tolerance:>11.2g}  {mark:<7}{where}"
        print(line.rstrip())
    verdicts = changed_verdicts(pair) if "claims" in stages else {}
    for claim, (fresh, archived) in verdicts.items():
        print(f"{claim} is `{fresh}` here, and `{archived}` in the archive.")
    if moved := next((outcome.check.stage for outcome in outcomes if not outcome.passed), None):
        sys.stdout.flush()
        cause = f"{changes[0]}, and " if changes else ""
        raise InputError(
            f"{cause}the first stage that moved is {moved}. If that is meant, refresh the archive with `{refresh}`."
        )

    if skipped:
        print(f"Not compared: {', '.join(skipped)}. The archive has no such result that was made from just these runs.")
    scope = "Every stage that was compared" if skipped else "Every stage"
    exception = ", except for that verdict. One is allowed, since a claim may sit on its threshold" if verdicts else ""
    print(f"{scope} agrees with {pair.archive}{exception}.")


def _archive_command(options: argparse.Namespace, preset: str) -> str:
    words = ["--preset", options.preset or preset] if options.preset or not options.configfile else []
    words += [word for file in options.configfile for word in ("--configfile", str(file))]
    words += ["--workdir", str(options.workdir)] if options.workdir != Path() else []
    return shlex.join(["halofit-lab", "run", *words, "archive"])
