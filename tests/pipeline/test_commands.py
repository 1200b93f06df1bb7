"""An ordinary Snakemake workflow: each rule's command works by hand, and nothing reaches into Snakemake."""

import re
import sys

import numba
from numba.core import event

from halofit_lab.errors import InputError
from halofit_lab.io.lock import locked
from halofit_lab.steps.command import _compiling_in_turn
from support import gadget4_stand_in
from support.checkouts import REPOSITORY, TINY
from support.pasted_commands import DESIGN_STEPS, LAB_STEPS, SURVEY_STEPS, paste_each_rule

SOURCE_FILES = [path for pattern in ("*.py", "*.smk", "Snakefile") for path in (REPOSITORY / "workflow").rglob(pattern)]


def found_in_source(pattern, files=SOURCE_FILES):
    texts = (path.read_text(encoding="utf-8") for path in files)
    return {found for text in texts for found in re.findall(pattern, text, re.MULTILINE)}


def test_the_command_of_each_rule_gives_its_output_when_pasted(smoke, tmp_path):
    pasted = paste_each_rule(smoke, smoke.root, ["--preset", "smoke"], tmp_path)
    # Smoke has none of these, so the tests of a design, a survey, a lab, the correlation and GADGET-4 paste them.
    elsewhere = {*DESIGN_STEPS, *SURVEY_STEPS, *LAB_STEPS, "measure_correlation", "simulate_gadget4"}
    assert pasted | elsewhere == found_in_source(r'"halofit-lab step (\w+)')


def test_so_does_that_of_gadget4(checkout, tmp_path, configfile):
    (binary := tmp_path / "Gadget4").write_text("PERIODIC\nSELFGRAVITY\nPMGRID=64\nOUTPUT_NON_SYNCHRONIZED_ALLOWED")
    binary.chmod(0o755)
    program = {"binary": str(binary), "launcher": [sys.executable, "-P", gadget4_stand_in.__file__]}
    settings = configfile(engine="gadget4", gadget4=program, library=["eds_n0_grid"])
    arguments = ["results/smoke/runs/eds_n0_grid/simulation.json", *TINY, "--configfile", settings]
    checkout.run(*arguments, "--workdir", tmp_path / "work")
    assert paste_each_rule(checkout, tmp_path / "work", arguments, tmp_path, ["simulate_gadget4"])


def test_the_package_opens_no_socket_and_patches_nothing():
    assert len(SOURCE_FILES) > 100
    assert not found_in_source(r"^\s*(?:from|import) (?:socket|asyncio|unittest)\b")
    beside_snakemake = [path for path in SOURCE_FILES if path.parent.name != "plugins"]
    assert not found_in_source(r"\bmultiprocessing\b|\bsetattr\(", beside_snakemake)


def test_only_snakemakes_documented_modules_are_imported():
    assert found_in_source(r"^\s*(?:from|import) (snakemake[\w.]*)") <= {
        "snakemake.utils",
        *(f"snakemake_interface_logger_plugins.{module}" for module in ("base", "common", "settings")),
    }
    # These hold the dataclasses of `snakemake.settings.types`, which its API documents.
    assert found_in_source(r"(?<![\w/\"])workflow\.([a-z_]+)") <= {"config_settings", "resource_settings"}


def test_no_other_job_of_its_kind_can_compile_while_one_does(tmp_path, monkeypatch):
    def is_free(kind):
        try:
            with locked(tmp_path / ".snakemake" / f"{kind}.lock", refusal="taken"):
                return True
        except InputError:
            return False

    seen = []

    class Probe(event.Listener):
        def on_start(self, _):
            seen.append((is_free("solver"), is_free("estimator")))

        on_end = on_start

    monkeypatch.chdir(tmp_path)
    (tmp_path / ".snakemake").mkdir()
    inner = numba.njit(lambda x: x + 1)
    with _compiling_in_turn("simulate"), event.install_listener("numba:compile", Probe()):
        assert numba.njit(lambda x: 2 * inner(x))(1) == 4
        assert is_free("solver")  # Running a kernel holds nobody up.
    assert set(seen) == {(False, True)}
