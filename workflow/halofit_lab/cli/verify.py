"""`halofit-lab verify`: bring a fresh run up to date, and compare it with the archive."""

import sys
from collections.abc import Sequence

from halofit_lab.cli.options import Parser
from halofit_lab.cli.run import add_workflow_options, checked_config, run_snakemake
from halofit_lab.errors import InputError
from halofit_lab.pipeline.archive import GLASS_POWER, require_intact, shared_files
from halofit_lab.pipeline.config.schema import suggestion
from halofit_lab.pipeline.locations import archive_folder
from halofit_lab.pipeline.verification import CHECKS, Pair, changed_verdicts, comparable_stages, compare, files_compared

_FRESH = ["from_archive=false"]


def main(argv: Sequence[str]) -> int:
    parser = Parser("verify", "Run what is not up to date, then compare each stage's results with the archive.")
    parser.add_argument("runs", nargs="*", metavar="RUN", help="the runs to make and compare (default all)")
    add_workflow_options(parser)
    options = parser.parse_intermixed_args(argv)

    config = checked_config(options, _FRESH)
    preset, names = config["preset"], list(dict.fromkeys(options.runs or config["runs"]))
    if not config["runs"]:
        raise InputError("the config has no runs, so there is nothing to compare. Leave `library` at all.")
    if unknown := [name for name in names if name not in config["runs"]]:
        raise InputError(f"the config has no run {unknown[0]!r}. {suggestion(unknown[0], list(config['runs']))}")
    archive = archive_folder(preset, options.workdir).resolve()
    stages = comparable_stages(archive, names, config["analysis"])
    if config["sources"] or len(names) < len(config["runs"]):  # The workflow's fit would take in more than these.
        stages = [stage for stage in stages if stage not in ("fit", "claims")]
    glass = [file for file in shared_files(config, names) if file == GLASS_POWER]
    require_intact(archive, names, glass)

    results = (options.workdir / "results" / preset).resolve()
    targets = [*files_compared(names, stages), *(f"measured/{file}" for file in glass)]
    if status := run_snakemake(options, _FRESH, [f"results/{preset}/{target}" for target in targets]):
        return status
    report(Pair(results, archive, names), stages, config["analysis"])
    return 0


def report(pair: Pair, stages: Sequence[str], analysis: str) -> None:
    """Print the comparison, and raise if a stage has moved."""
    outcomes = list(compare(pair, stages))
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
        raise InputError(
            f"the first stage that moved is {moved}. "
            f"If that is meant, refresh the archive with `halofit-lab run --preset {pair.archive.name} archive`."
        )

    possible = dict.fromkeys(check.stage for check in CHECKS if analysis == "paper" or check.stage == "fit")
    if skipped := [stage for stage in possible if stage not in stages]:
        print(f"Not compared: {', '.join(skipped)}. The archive has no such result for just these runs.")
    scope = "Every stage that was compared" if skipped else "Every stage"
    exception = ", except for that verdict. One is allowed, since a claim may sit on its threshold" if verdicts else ""
    print(f"{scope} agrees with {pair.archive}{exception}.")
