"""The package, and the files that describe it."""

import os
import re
import subprocess
import sys
import tomllib
import zipfile
from importlib import metadata

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import halofit_lab
from support.checkouts import REPOSITORY

PROJECT = tomllib.loads((REPOSITORY / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def read_yaml(name):
    return yaml.safe_load((REPOSITORY / name).read_text(encoding="utf-8"))


def test_the_conda_environment_lists_the_same_requirements():
    python, *others = read_yaml("environment.yml")["dependencies"]
    assert python.startswith("python" + PROJECT["requires-python"])
    assert others == PROJECT["dependencies"]


def test_the_lock_pins_every_requirement_and_theirs():
    lines = (REPOSITORY / "requirements.lock").read_text(encoding="utf-8").splitlines()
    assert all(re.fullmatch(r"[\w-]+==[\w.]+( ; .+)?", line) for line in lines)
    pins = {pin.name: str(pin.specifier)[2:] for pin in map(Requirement, lines) if applies(pin)}
    wanted = [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["test"]]
    wanted += [line for name in pins if installed(name) == pins[name] for line in metadata.requires(name) or ()]
    for requirement in filter(applies, map(Requirement, wanted)):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def applies(requirement):
    return requirement.marker is None or requirement.marker.evaluate({"extra": ""})


def installed(name):
    return next((found.version for found in metadata.distributions(name=name)), None)


def test_the_citation_has_this_version():
    assert read_yaml("CITATION.cff")["version"] == halofit_lab.__version__


def test_a_wheel_runs_from_an_empty_folder(checkout, tmp_path):
    builders = pytest.importorskip("hatchling.builders.wheel")
    (wheel,) = builders.WheelBuilder(str(checkout.root)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as contents:
        contents.extractall(tmp_path / "installed")
    (tmp_path / "empty").mkdir()
    done = subprocess.run(
        [
            sys.executable,
            "-P",
            "-m",
            "halofit_lab",
            "run",
            "--from-archive",
            "results/smoke/corrected/open_n0.csv",
            "-p",
        ],
        cwd=tmp_path / "empty",
        env=os.environ | {"PYTHONPATH": str(tmp_path / "installed")},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert "installed/halofit_lab/bundle/results/archive/smoke/open_n0" in done.stderr
    assert (tmp_path / "empty/results/smoke/corrected/open_n0.csv").is_file()
