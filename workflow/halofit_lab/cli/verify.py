"""`halofit-lab verify`: bring a fresh run up to date, and compare it with the archive."""

import sys
from collections.abc import Sequence

from halofit_lab.cli.options import Parser
from halofit_lab.cli.run import add_workflow_options, checked_config, run_snakemake
from halofit_lab.errors import InputError
from halofit_lab.pipeline.locations import archive_folder

_FRESH = ["from_archive=false"]


def main(argv: Sequence[str]) -> int:
    parser = Parser("verify", "Run what is not up to date, then compare each stage's results with the archive.")
    add_workflow_options(parser)
    options = parser.parse_args(argv)
    from halofit_lab.pipeline.archive import require_reference
    from halofit_lab.pipeline.verification import Pair, compare

    config = checked_config(options, _FRESH)
    preset, names = config["preset"], list(config["runs"])
    if not names:
        raise InputError("the config has no runs, so there is nothing to compare. Leave `library` at all.")
    archive = archive_folder(preset, options.workdir).resolve()
    require_reference(archive, names)
    results = (options.workdir / "results" / preset).resolve()
    targets = ["claims.csv"]
    if config["analysis"] != "paper":
        targets = ["fit/coefficients.json", *(f"measured/{name}/power.csv" for name in names)]
    if status := run_snakemake(options, _FRESH, [f"results/{preset}/{target}" for target in targets]):
        return status

    outcomes = list(compare(Pair(results, archive, names), config["analysis"]))
    print(f"{'stage':<20}{'quantity':<34}{'largest':>9}{'tolerance':>11}")
    for outcome in outcomes:
        check, mark = outcome.check, "ok" if outcome.passed else "MOVED"
        where = outcome.where if outcome.largest else ""
        line = f"{check.stage:<20}{check.quantity:<34}{outcome.largest:>9.2g}{check.tolerance:>11.2g}  {mark:<7}{where}"
        print(line.rstrip())
    if moved := next((outcome.check.stage for outcome in outcomes if not outcome.passed), None):
        sys.stdout.flush()
        raise InputError(
            f"the first stage that moved is {moved}. "
            f"If that is meant, refresh the archive with `halofit-lab run --preset {preset} archive`."
        )
    print(f"Every stage agrees with {archive}.")
    return 0
