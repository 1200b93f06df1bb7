"""Pastes commands that `--printshellcmds` shows into a shell, and compares what they write with the workflow's."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

DESIGN_STEPS = {"camb_table", "calibration_rows", "calibrate"}
SURVEY_STEPS = {"ladder", "survey_rows"}
LAB_STEPS = {"linear_table", "source", "source_measure", "source_summary", "archive"}

_JOB = re.compile(r"^(?:local)?rule (\w+):\n((?:    .*\n)*)\s*Shell command: (halofit-lab step (\w+) .*)", re.MULTILINE)
_TIMES = re.compile(rb'"\w*(?:seconds|memory)\w*": [\d.e+-]+')


def paste_each_rule(checkout, workdir, arguments, scratch, steps=None):
    """One job of each rule of the finished `workdir`, in a copy of it. Returns the steps that these ran."""
    listing = checkout.run("--dry-run", "--forceall", "--printshellcmds", *arguments, "--workdir", workdir)
    jobs = {job[0]: job for job in sorted(_JOB.findall(listing), key=lambda job: job[2]) if job[3] in (steps or job)}
    copy = scratch / "pasted"
    shutil.copytree(workdir / "results", copy / "results", copy_function=os.link, ignore=shutil.ignore_patterns("logs"))
    for path in set(workdir.iterdir()) - {workdir / "results", workdir / ".snakemake"}:
        (copy / path.name).symlink_to(path)
    environment = checkout.environment | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for rule, details, command, _ in jobs.values():
        declared = re.search(r"^    output: (.*)", details, re.MULTILINE)
        outputs = declared[1].split(", ") if declared else re.findall(r"--archive (\S+)", command)
        for output in map(copy.joinpath, outputs):
            shutil.rmtree(output) if output.is_dir() else output.unlink()
        subprocess.run(["sh", "-c", command], cwd=copy, env=environment, check=True)
        assert outputs, rule
        for output in outputs:
            assert _content(copy / output) == _content(workdir / output), f"{rule}: {output}"
    return {job[3] for job in jobs.values()}


def _content(path):
    if path.is_dir():
        return {inner.name: _content(inner) for inner in path.glob("[!.]*")}
    return _TIMES.sub(b"", path.read_bytes())
