"""A scratch copy of the repository, in which tests run the workflow and edit its source."""

import importlib
import multiprocessing
import os
import re
import runpy
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from contextlib import contextmanager, suppress
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
TINY = ["--preset", "smoke", "--config", "particles_per_side=16"]

_NOT_COPIED = (".git", ".hypothesis", ".snakemake", ".venv", "dist")
_PROGRAMS = {"halofit-lab": "halofit_lab", "snakemake": "snakemake"}

# Importing the libraries is half the cost of a short command, so commands are forked from a process that has them.
_FORKING = multiprocessing.get_context("forkserver")
_FORKING.set_forkserver_preload(["snakemake.cli", "snakemake.api", "pandas", "scipy.optimize", "jsonschema", "pytest"])


def _run_module(module, arguments, cwd, environment, log):
    assert "halofit_lab" not in sys.modules
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    sys.path[:0] = environment["PYTHONPATH"].split(os.pathsep)
    if any(Path(folder, "sitecustomize.py").is_file() for folder in environment["PYTHONPATH"].split(os.pathsep)):
        sys.modules.pop("sitecustomize", None)
        importlib.import_module("sitecustomize")  # As a new interpreter would.
    sys.argv[1:] = arguments
    with Path(log).open("a") as stream:
        os.dup2(stream.fileno(), 1)
        os.dup2(stream.fileno(), 2)
    runpy.run_module(module, run_name="__main__", alter_sys=True)


class Checkout:
    def __init__(self, root):
        self.root = root
        self.results = root / "results" / "smoke"
        path = os.pathsep.join(filter(None, [str(root / "workflow"), os.getenv("PYTHONPATH")]))
        self.environment = os.environ | {"PYTHONPATH": path}

    @classmethod
    def copy_of_repository(cls, root):
        def ignored(folder, names):
            if Path(folder) == REPOSITORY / "results":
                return [name for name in names if name != "archive"]
            return [name for name in names if name in _NOT_COPIED or name.endswith("_cache")]

        def copy(source, destination):
            with suppress(FileNotFoundError):  # A temporary file of a test that runs in parallel.
                shutil.copy2(source, destination)

        shutil.copytree(REPOSITORY, root, symlinks=True, ignore=ignored, copy_function=copy)
        return cls(root)

    def start(self, program, *arguments, **options):
        command = [sys.executable, "-P", "-m", _PROGRAMS[program], *map(str, arguments)]
        options = {"cwd": self.root, "env": self.environment, "stderr": subprocess.STDOUT} | options
        return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options)

    def call(self, program, *arguments, succeeds=True, cwd=None, **options):
        """`options` are those of `subprocess.Popen`, and give it a new interpreter. `succeeds` may be None."""
        if options:
            process = self.start(program, *arguments, cwd=cwd or self.root, **options)
            output, status = process.communicate()[0], process.returncode
        else:
            with tempfile.NamedTemporaryFile("r", encoding="utf-8") as log:
                task = (_PROGRAMS[program], list(map(str, arguments)), cwd or self.root, self.environment, log.name)
                process = _FORKING.Process(target=_run_module, args=task)
                process.start()
                process.join()
                output, status = log.read(), process.exitcode
        assert succeeds in (None, status == 0), output
        assert "Traceback" not in output, output
        return output

    def run(self, *arguments, **options):
        return self.call("halofit-lab", "run", *arguments, **options)

    def planned(self, *arguments):
        """The jobs of a dry run, as {rule: the run or source of each job, or None}."""
        jobs = defaultdict(set)
        output = self.run("--preset", "smoke", "-n", *arguments)
        for rule, details in re.findall(r"^(?:local)?rule (\w+):\n((?:    .*\n)*)", output, re.MULTILINE):
            wildcard = re.search(r"wildcards: \w+=(\S+)", details)
            jobs[rule].add(wildcard and wildcard[1])
        jobs.pop("all", None)
        return dict(jobs)

    @contextmanager
    def appended(self, module, text):
        path = self.root / "workflow" / "halofit_lab" / module
        original, status = path.read_bytes(), path.stat()
        path.write_bytes(original + text.encode())
        try:
            yield
        finally:
            path.write_bytes(original)
            os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))  # Or numba would compile it again.


def rebuilt_from_archive(preset, workdir, *targets):
    """The preset's results folder in `workdir`, made without simulating. `targets` are paths within that folder."""
    results = Path("results", preset)
    arguments = (*(results / target for target in targets), "--preset", preset, "--from-archive", "--workdir", workdir)
    assert re.search("with 0 (ladders of )?simulations", Checkout(REPOSITORY).run(*arguments, cwd=workdir))
    return workdir / results


def measurements(run):
    return f"results/smoke/measured/{run}/power.csv"
