"""Coverage-guided fuzzing of one parser: python tests/fuzz/runner.py TARGET [CPU_SECONDS]. Needs the `fuzz` extra.

A target is a module in this folder with `parse(content, folder)`, which saves the bytes in `folder` and reads them,
and `seeds()`, which yields the contents of good files. Any error but InputError, or a hang, ends the run, and the
input that caused it is saved in the working directory.
"""

import importlib
import os
import sys
import tempfile
import time
import warnings
from pathlib import Path

import atheris

HANG_SECONDS = 30

if __name__ == "__main__":
    name, seconds = sys.argv[1], float(sys.argv[2]) if len(sys.argv) > 2 else 600.0
    sys.path.insert(0, str(Path(__file__).parents[1]))
    warnings.simplefilter("ignore")
    with atheris.instrument_imports(include=["halofit_lab"]):
        from halofit_lab import InputError

        target = importlib.import_module(f"fuzz.{name}")

    scratch = tempfile.TemporaryDirectory()
    corpus, folder = Path(scratch.name, "corpus"), Path(scratch.name, "files")
    corpus.mkdir()
    folder.mkdir()
    for number, content in enumerate(target.seeds()):
        (corpus / str(number)).write_bytes(content)
    started, tried = time.process_time(), 0

    def try_one(content):
        global tried
        tried += 1
        try:
            target.parse(content, folder)
        except InputError as error:
            assert str(error).strip(), "an InputError has no message"
        if time.process_time() - started > seconds:  # libFuzzer's own limit counts time on the clock.
            print(f"{name}: {tried} inputs in {seconds:g} s of CPU time, and no fault.", flush=True)
            scratch.cleanup()
            os._exit(0)

    atheris.Setup([sys.argv[0], str(corpus), f"-timeout={HANG_SECONDS}"], try_one)
    atheris.Fuzz()
