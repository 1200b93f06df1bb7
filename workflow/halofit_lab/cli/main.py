"""The `halofit-lab` command: picks a subcommand and turns input errors into one line."""

import argparse
import importlib
import sys
from collections.abc import Sequence

from halofit_lab import __version__
from halofit_lab.errors import InputError

# Each is a module of this package with `main(argv) -> int`, imported only when chosen.
COMMANDS = {
    "run": "run the workflow, from seeds to the report",
    "verify": "compare a fresh run with the archived results",
    "simulate": "evolve a snapshot under gravity",
    "measure": "measure the power spectrum of a snapshot",
    "predict": "turn a linear spectrum into a nonlinear one",
}


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="halofit-lab",
        description="Reproduce halofit (Smith et al. 2003). `halofit-lab COMMAND --help` lists a command's options.",
        epilog="\n".join(f"  {name:<10}{summary}" for name, summary in COMMANDS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"halofit-lab {__version__}")
    parser.add_argument("command", choices=COMMANDS)
    command = parser.parse_args(arguments[:1]).command
    try:
        return importlib.import_module(f"halofit_lab.cli.{command}").main(arguments[1:])
    except (InputError, OSError) as error:
        print(f"halofit-lab {command}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"halofit-lab {command}: interrupted", file=sys.stderr)
        return 130
