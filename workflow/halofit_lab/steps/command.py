"""`halofit-lab step NAME`: the command of a rule. Its options are the parameters of `main` in steps/NAME.py."""

import argparse
import gc
import importlib
import json
import os
import pkgutil
import signal
import sys
import threading
import time
import typing
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import UnionType

import argh

from halofit_lab.pipeline.receipts import with_receipts

# Python's default of 700 has it search for garbage again and again while libraries load.
_OBJECTS_BETWEEN_COLLECTIONS = 50_000
_STEPS_WITH_THE_SOLVER = ("glass", "simulate", "ladder")  # The kernels of every other step are the estimator's.


def main(argv: Sequence[str]) -> int:
    names = {module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])} - {"command"}
    parser = argparse.ArgumentParser("halofit-lab step", add_help=len(argv) == 1 and argv[0].startswith("-"))
    parser.add_argument("name", choices=sorted(names), help="`halofit-lab step NAME --help` lists its options")
    name = parser.parse_args(argv[:1]).name
    common = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    common.add_argument("--log", type=Path, help="where its messages go (default: the terminal)")
    options, own = common.parse_known_args(argv[1:])
    if options.log:
        options.log.parent.mkdir(parents=True, exist_ok=True)
        with options.log.open("w") as log:
            os.dup2(log.fileno(), sys.stdout.fileno())
            os.dup2(log.fileno(), sys.stderr.fileno())
    if "HALOFIT_LAB_MAIN" in os.environ:  # The workflow started this.
        _end_with_parent()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)

    step = importlib.import_module(f"halofit_lab.steps.{name}")
    parser = argparse.ArgumentParser(f"halofit-lab step {name}", description=step.__doc__, parents=[common])
    argh.set_default_command(parser, _with_readers(step.main))
    namespace = parser.parse_args(own)
    arguments = {key: getattr(namespace, key) for key in step.main.__annotations__ if key != "return"}
    values = (item for value in arguments.values() for item in (value if isinstance(value, list) else [value]))
    with with_receipts([value for value in values if isinstance(value, Path)]), _compiling_in_turn(name):
        step.main(**arguments)
    gc.freeze()  # Spares a last search for garbage at exit.
    return 0


def _with_readers(step: Callable[..., None]) -> Callable[..., None]:
    """Tell argh how to read each type. An optional value may be left empty, as a rule's unused input is."""
    for name, kind in typing.get_type_hints(step).items():
        count = None
        if typing.get_origin(kind) in (UnionType, typing.Union):
            kind, count = typing.get_args(kind)[0], "?"
        if typing.get_origin(kind) is list:
            kind, count = typing.get_args(kind)[0], "*"
        if name != "return":
            step = argh.arg(f"--{name.replace('_', '-')}", action="store", type=_reader(kind), nargs=count)(step)
    return step


def _reader(kind: typing.Any) -> Callable[[str], object]:
    if typing.get_origin(kind) is typing.Literal:
        return str
    if kind is bool:
        return lambda word: json.loads(word.lower())
    if kind.__name__ == "Run":
        from halofit_lab.io.run_json import read_run, run_from_description

        return lambda word: run_from_description(json.loads(word)) if word.startswith("{") else read_run(Path(word))
    return json.loads if typing.get_origin(kind) is dict else kind


def _end_with_parent() -> None:
    """A job that outlived a killed Snakemake would compete with the next one for the same files."""
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os.kill(os.getpid(), signal.SIGTERM)

    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))  # Unwinds, removing partial files.
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _compiling_in_turn(step: str) -> Iterator[None]:
    """Jobs that need the same numba kernels compile in turn, so that all but the first find them in the cache."""
    if "numba" not in sys.modules or not Path(".snakemake").is_dir():
        yield
        return
    from numba.core import event

    from halofit_lab.io.lock import locked

    path = Path(".snakemake", "solver.lock" if step in _STEPS_WITH_THE_SOLVER else "estimator.lock")

    class Turn(event.Listener):
        """numba takes its own lock before it looks in its cache, and again for each kernel that the first calls."""

        depth, held = 0, ExitStack()

        def on_start(self, _: event.Event) -> None:
            if not self.depth:
                self.held.enter_context(locked(path))
            self.depth += 1

        def on_end(self, _: event.Event) -> None:
            self.depth -= 1
            if not self.depth:
                self.held.close()

    with event.install_listener("numba:compiler_lock", Turn()):
        yield
