"""If this fails after an upgrade, Snakemake has moved something: mend pipeline/snakemake_internals.py."""

import json
import re
import shlex

import pytest

from halofit_lab.errors import InputError
from halofit_lab.pipeline import snakemake_internals
from support.checkouts import REPOSITORY

SNAKEFILE = """
import json
from halofit_lab.pipeline.snakemake_internals import Session

session = Session(workflow)

def tell(**facts):
    for name, value in facts.items():
        print("FACT", json.dumps([name, value], default=str), flush=True)

def choose(jobs):
    if not any(job.will_run for job in jobs):
        tell(jobs=sorted(job for job in jobs if job.outputs))
    return ["a.kept"]

tell(config=session.given_config(config), conda=session.uses_conda, main=session.is_main_process)
tell(cluster=session.is_cluster_job, resources=sorted(session.resources_set_by_user("keep")))
session.also_remake(choose)

rule keep:
    output: "{run}.kept"
    params: step=["name", "settings"]
    log: "{run}.log"
    shell: "false"

onstart:
    assert workflow.scheduler.job_rate_limiter
    session.plan_only_when_a_job_ends()
    planned = [[job.rule, job.run, job.log, job.is_finished()] for job in session.planned_jobs()]
    tell(planned=planned, here=session.runs_jobs_here, cores=session.local_cores, at_once=session.jobs_at_once(2))

onerror:
    tell(outputs=sorted(session.outputs()), failed=session.logs_of_failed_jobs())
"""


def test_a_session_sees_a_small_workflow_as_it_is(checkout, tmp_path):
    for name, text in {"Snakefile": SNAKEFILE, "c.yaml": "x: 1", "a.kept": ""}.items():
        (tmp_path / name).write_text(text)
    arguments = shlex.split("a.kept --cores 6 --configfile c.yaml --config why=2 --set-resources keep:mem_mb=5")
    output = checkout.call("snakemake", *arguments, cwd=tmp_path, succeeds=False)
    assert dict(map(json.loads, re.findall(r"FACT (.*)", output))) == {
        "config": [[str(tmp_path.resolve() / "c.yaml")], {"why": 2}],
        "conda": False,
        "main": True,
        "resources": ["mem_mb"],
        "cluster": False,
        "jobs": [[[], ["a.kept"], ["name", "settings"], False, False]],
        "planned": [["keep", "a", "a.log", False]],
        "here": True,
        "cores": 6,
        "at_once": 3,
        "outputs": ["a.kept"],
        "failed": ["a.log"],
    }, f"{__doc__}\n{output}"


def test_its_command_line_is_read_as_we_expect():
    assert snakemake_internals.parse_config_entries(["one=1", "two=[x]"]) == {"one": 1, "two": ["x"]}, __doc__
    assert not snakemake_internals.has_profile("no such profile"), __doc__
    unknown, known = snakemake_internals.unknown_options(["target", "-n", "--dry-rum", "another"])
    assert unknown == ["--dry-rum"], __doc__
    assert "--dry-run" in known, __doc__
    with pytest.raises(InputError, match="--retries"):
        snakemake_internals.unknown_options(["--retries", "many"])


def test_no_other_file_reaches_into_snakemake():
    reaching = re.compile(r"(?<![\w/\"])workflow\.[a-z_]+|^\s*(?:from|import) snakemake(?!\.utils\b)", re.MULTILINE)
    files = [path for pattern in ("*.py", "*.smk", "Snakefile") for path in (REPOSITORY / "workflow").rglob(pattern)]
    assert [path.name for path in files if reaching.search(path.read_text("utf-8"))] == ["snakemake_internals.py"]
