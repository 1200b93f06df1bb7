"""The manual's commands run, and its lists are complete."""

import re
import runpy
import shlex
import shutil
import subprocess
from functools import cache
from html import unescape

import numpy as np
import pytest

from halofit_lab.pipeline.config.loading import load_config
from halofit_lab.pipeline.config.schema import load_schema
from support.checkouts import REPOSITORY

PAGES = sorted(page for pattern in ("*.md", "docs/*.md", "config/*.md") for page in REPOSITORY.glob(pattern))
RUN_AS_TYPED = ("tutorial.md", "own-preset.md", "own-halofit.md")  # Each has a test of its own.
PAGES = [page for page in PAGES if page.name not in RUN_AS_TYPED]
TEXT = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
BLOCKS = re.findall(r"^```(\w*)\n(.*?)^```", TEXT, re.MULTILINE | re.DOTALL)
CODE = "\n".join([*(code for _, code in BLOCKS), *re.findall(r"^    (.*)", TEXT, re.MULTILINE)]).replace("\\\n", " ")
COMMAND = re.compile(r"^(?:\S*bin/)?((?:halofit-lab|snakemake|make|python \S+\.py)\b[^>|\n]*)", re.MULTILINE)
COMMANDS = sorted({shlex.join(shlex.split(line, comments=True)) for line in COMMAND.findall(CODE)})
PLACEHOLDER = re.compile(r"[A-Z][A-Z_0-9]+")


@cache
def help_of(checkout, *command):
    return checkout.call(*command, "--help")


def assert_options_exist(arguments, help_text):
    for option in (word.partition("=")[0] for word in arguments if word.startswith("--")):
        assert option in help_text


def beside_its_fixture(command):
    return pytest.param(command, marks=[pytest.mark.xdist_group("smoke")] * ("results/" in command))


@pytest.mark.parametrize("command", [beside_its_fixture(command) for command in COMMANDS])
def test_a_documented_command(command, checkout, request, tmp_path):
    """Long ones are dry runs. Of those that need the reader's own files, only the options are checked."""
    program, *arguments = shlex.split(command)
    if program == "make":
        subprocess.run(["make", "-n", *arguments], cwd=checkout.root, capture_output=True, check=True)
    elif program == "python":
        assert_options_exist(arguments, (checkout.root / arguments[0]).read_text(encoding="utf-8"))
    elif arguments[0] == "verify" or any(map(PLACEHOLDER.fullmatch, arguments)):  # test_smoke.py runs verify.
        help_texts = [help_of(checkout, "halofit-lab", arguments[0])] if program == "halofit-lab" else []
        help_texts += [help_of(checkout, "snakemake")] if program == "snakemake" or "run" in arguments else []
        assert_options_exist(arguments, "".join(help_texts))
    elif "--report" in arguments:  # test_smoke.py makes one.
        assert_options_exist(arguments, help_of(checkout, "snakemake") + help_of(checkout, "halofit-lab", "run"))
    elif program == "snakemake" or arguments[0] == "run":
        checkout.call(program, *arguments, "--dry-run")
    else:
        for folder in ("examples", "config"):
            shutil.copytree(checkout.root / folder, tmp_path / folder)
        shutil.copy(checkout.root / "examples" / "linear.txt", tmp_path)
        if "results/" in command:
            for folder in ("results/smoke", "results/laptop", "trial/results/smoke"):
                (tmp_path / folder).parent.mkdir(parents=True, exist_ok=True)
                (tmp_path / folder).symlink_to(request.getfixturevalue("smoke").results)
        checkout.call(program, *arguments, cwd=tmp_path)


@pytest.mark.parametrize("text", [code for language, code in BLOCKS if language == "yaml"], ids=lambda text: text[:20])
def test_a_documented_config_fits_the_schema(text, tmp_path):
    (tmp_path / "config.yaml").write_text(text, encoding="utf-8")
    assert load_config([tmp_path / "config.yaml"], {}, tmp_path) != load_config([], {}, tmp_path)


def readme_example(library):
    """The variables that are left by the README's block of Python that imports `library`."""
    readme, variables = (REPOSITORY / "README.md").read_text(encoding="utf-8"), {}
    (code,) = (
        code for code in re.findall(r"^```python\n(.*?)^```", readme, re.M | re.S) if f"import {library}" in code
    )
    exec(code, variables)
    return variables


@pytest.mark.filterwarnings("error::halofit_lab.HalofitWarning")
def test_the_readmes_call_from_python(monkeypatch):
    monkeypatch.chdir(REPOSITORY)
    example = readme_example("numpy")
    k, boost = example["k"], example["p_nonlinear"] / example["p_linear"]
    assert boost[k < 0.01] == pytest.approx(1, abs=0.01)  # Linear theory holds there.
    assert np.all(boost[k > 1] > 2)


def test_the_readmes_call_from_ccl():
    pyccl = pytest.importorskip("pyccl")
    example = readme_example("pyccl")
    own = pyccl.Cosmology(**example["cosmology"].to_dict() | {"matter_power_spectrum": "halofit"})
    # Near Planck at z = 0, Takahashi's formula and refit3 are each within a few percent of the emulators.
    assert example["p_nonlinear"] == pytest.approx(own.nonlin_matter_power(k=1.0, a=1.0), rel=0.05)


def prose_of(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.MULTILINE | re.DOTALL)


def anchors_of(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    broken = []
    for pattern in ("*.md", "docs/*.md", "config/*.md", "benchmarks/**/*.md", "results/archive/*.md"):
        for page in REPOSITORY.glob(pattern):
            for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose_of(page)):
                target = page.parent / path if path else page
                if not target.exists() or (anchor and anchor not in anchors_of(target)):
                    broken.append(f"{page.relative_to(REPOSITORY)}: {path}#{anchor}")
    assert not broken


def test_the_readme_lists_every_page():
    linked = set(re.findall(r"^\| \[.*?\]\(docs/([\w-]+\.md)\)", prose_of(REPOSITORY / "README.md"), re.MULTILINE))
    assert linked == {page.name for page in REPOSITORY.glob("docs/*.md")}


def keys_of(schema):
    for key, inner in schema.get("properties", {}).items():
        yield key
        yield from keys_of(inner)
    if isinstance(schema.get("additionalProperties"), dict):
        yield from keys_of(schema["additionalProperties"])


def test_every_config_key_is_documented():
    page = (REPOSITORY / "docs" / "configuration.md").read_text(encoding="utf-8")
    documented = {part for name in re.findall(r"`([\w.]+)`", page) for part in name.split(".")}
    assert set(keys_of(load_schema())) <= documented


def test_the_rule_graph_is_that_of_the_workflow(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    drawing = unescape((REPOSITORY / "docs" / "rule_graph.svg").read_text(encoding="utf-8"))
    edges = runpy.run_path(str(REPOSITORY / "docs" / "rule_graph.py"))["edges"]()
    assert set(re.findall(r"<title>(\w+)->(\w+)</title>", drawing)) == edges


def test_the_architecture_names_every_package():
    page, top = (REPOSITORY / "docs" / "architecture.md").read_text(encoding="utf-8"), REPOSITORY / "workflow"
    packages = {file.parent.relative_to(top / "halofit_lab").as_posix() for file in top.glob("*/*/**/__init__.py")}
    assert len(packages) > 20
    assert packages <= set(re.findall(r"`([\w/]+)`", page))
