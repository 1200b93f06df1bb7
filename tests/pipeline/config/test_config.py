"""Configs are read as people save them, and a bad one gets one line before any job."""

import json
import os
import random
import re
from pathlib import Path

import numpy as np
import pytest

from halofit_lab.cli.main import main
from halofit_lab.errors import InputError
from halofit_lab.pipeline.checks import check_config
from halofit_lab.pipeline.config.loading import load_config

RUN = """\
runs:
  mine:
    label: Ω = 0.4
    omega_m: 0.4
    omega_lambda: 0.3
    spectrum: {n: -1.5, delta2_kb: 0.02}
    box: 200
    seed: 5
    outputs: [0.5, 1]
library: []
fit:
  library: false
"""


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        path = tmp_path / "mine.yaml"
        path.write_bytes(text.encode(encoding, errors="replace"))
        config = load_config([path], {}, tmp_path)
        check_config(config, tmp_path)
        return config

    return load


@pytest.mark.parametrize(("preset", "side"), [("smoke", 32), ("laptop", 64), ("workstation", 128), ("paper", 256)])
def test_every_preset_has_all_24_runs(preset, side):
    config = load_config([], {"preset": preset}, Path())
    check_config(config, Path())
    assert len(config["runs"]) == 24 + (preset == "paper")  # That one adds a run from a rough glass.
    assert (config["particles_per_side"], config["keep_snapshots"]) == (side, side <= 64)


def test_seeds_follow_the_stated_rule():
    runs = load_config([], {}, Path())["runs"]
    for position, (name, run) in enumerate(runs.items(), start=1):
        assert run["seed"] == (runs[name.replace("_grid", "_glass")]["seed"] if run["load"] == "grid" else position)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_encodings(load, encoding):
    assert load(RUN.replace("\n", "\r\n"), encoding) == load(RUN)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.02", "2e-2"),
        ("0.02", "2.0D-2"),
        ("omega_m: 0.4", "Omega_M: 0,4"),
        ("-1.5", "−1.5"),
        ("n: -1.5, delta2_kb: 0.02", "n: -1,5, delta2_kb: 0,02"),
        ("n: -1.5, delta2_kb: 0.02", "n: −1,5,delta2_kb: 0,2e-1"),
        ("seed: 5", 'seed: "05"'),
        ("false", "No"),
        ("[0.5, 1]", "[1.0, .5]"),
        ("  ", "\t"),
        ("  ", "\xa0\xa0"),
        ("library: []\n", "library: []\t\n\t\nsources:\n"),
        ("    box: 200\n", "    <<: {box: 200, seed: 6}\n"),
    ],
)
def test_other_spellings(load, old, new):
    assert load(RUN.replace(old, new)) == load(RUN)


@pytest.mark.parametrize("label", ["no", "1e3", "007", "2024-01-01"])
def test_a_label_stays_text(load, label):
    assert load(RUN.replace("Ω = 0.4", label))["runs"]["mine"]["label"] == label


def test_json_as_python_writes_it(load):
    label = "\U0001d6fa \\ud835\\udefa"  # A letter beyond U+FFFF, and text that only looks like its escapes.
    config = load(json.dumps({"preset": " Smoke ", "runs": {"lcdm_small": {"label": label}}}))
    assert (config["preset"], config["runs"]["lcdm_small"]["label"]) == ("smoke", label)


def test_a_library_run_takes_single_changes_or_another_kind_of_spectrum(load):
    runs = load(
        "runs: {lcdm_large: {spectrum: {sigma_8: 0.8}}, lcdm_small: {spectrum: {n: -1, delta2_kb: 0.01}}}",
    )["runs"]
    assert runs["lcdm_large"]["spectrum"] == {"gamma": 0.21, "sigma_8": 0.8}
    assert runs["lcdm_small"]["spectrum"] == {"n": -1, "delta2_kb": 0.01}


def test_merged_keys_give_way_to_own_and_earlier_ones(load):
    text = RUN.replace("  mine:", "  mine: &a").replace("library: []", "  null: &b {<<: *a, seed: 6}\nlibrary: []")
    runs = load(text.replace("library: []", "  c: {<<: *b, <<: {seed: 7, load: grid}, box: 99}\nlibrary: []"))["runs"]
    found = {name: (run["seed"], run["box"], run["load"]) for name, run in runs.items()}
    assert found == {"mine": (5, 200, "glass"), "null": (6, 200, "glass"), "c": (6, 99, "grid")}


def test_the_tags_that_python_writes_are_passed_over(load):
    assert load(RUN.replace("[0.5, 1]", "!!python/tuple [!!float 0.5, 1]")) == load(RUN)


@pytest.mark.parametrize("chosen_in", ["a file", "the command line"])
def test_a_preset_of_ones_own_is_laptop_without_the_library(tmp_path, chosen_in):
    (tmp_path / "lab").mkdir()
    text = RUN.replace("library: []\n", "").replace("n: -1.5, delta2_kb: 0.02", "table: p.txt")
    (tmp_path / "lab/Ours.yml").write_text(text)
    (tmp_path / "lab/more.yaml").write_text("threads: 3\n" + "preset: Ours.yml" * (chosen_in == "a file"))
    overrides = {} if chosen_in == "a file" else {"preset": "lab/Ours.yml"}
    config = load_config([tmp_path / "lab/more.yaml"], overrides, tmp_path)
    assert [config[key] for key in ("preset", "particles_per_side", "threads", "library")] == ["Ours", 64, 3, []]
    assert {name: run["spectrum"] for name, run in config["runs"].items()} == {"mine": {"table": "lab/p.txt"}}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("Smoke.yaml", RUN, "cannot be called 'Smoke'"),
        ("archive.yaml", RUN, "cannot be called 'archive'"),
        ("my lab.yaml", RUN, "cannot be called 'my lab'"),
        ("lab.yaml", "preset: smoke", "cannot choose another"),
        ("lab.yaml", "threads: 0", "lab.yaml: threads is 0"),
    ],
    ids=["shipped", "archive", "space", "nested", "fault"],
)
def test_a_faulty_preset_of_ones_own_is_refused(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        load_config([], {"preset": name}, tmp_path)


BOMB = "a: &a [x, x]\n" + "".join(f"k{i}: &a{'a' * (i + 1)} [{('*a' + 'a' * i + ', ') * 30}]\n" for i in range(9))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("n: -1.5, delta2_kb: 0.02", "gamma: 0.2, sigma8: 0.9", r"mine.yaml: .*sigma8 is not.*Did you mean sigma_8\?"),
        ("n: -1.5", "n: -3", r"mine.yaml: runs.mine.spectrum.n is -3, but must be above -3.*diverges"),
        ("n: -1.5", "gamma: 0.2", "Give n and delta2_kb, or gamma and sigma_8"),
        ("n: -1.5, delta2_kb: 0.02", "table: absent.txt", "runs.mine: cannot read absent.txt"),
        ("    seed: 5\n", "", "runs.mine.seed is missing"),
        ("seed: 5", "seed:", "runs.mine.seed has no value"),
        ("seed: 5", "seed: 5.5", "must be a whole number"),
        ("seed: 5", "seed: 5\n    seed: 6", "line 9: 'seed' is given twice"),
        ("seed: 5", "seed: 5\n    SEED: 6", "seed is given twice"),
        ("box: 200", "box: 1,000", "'1,000', but must be a number"),
        ("0.02", "1,000", "'1,000', but must be a number"),
        ("0.02", "0, 02", "spectrum.02 is not a setting"),
        ("box: 200", "box: .nan", "must be a number"),
        ("[0.5, 1]", "[0,5, 1]", r"outputs\[0\] is 0"),
        ("[0.5, 1]", "[0.5, 1", "line 10"),
        ("omega_lambda: 0.3", "omega_lambda: 3", "does not expand"),
        ("  mine:", "  ../mine:", "has the name '../mine'"),
        ("  mine:", "  Glass:", "shares its name"),
        ("library: []", "library: [eds_n-1_glas]", r"Did you mean eds_n-1_glass\?"),
        ("library: []", "preset: laptpo", r"Did you mean laptop\?"),
        ("library: []", "engine: gadget4", "gadget4.binary is not set"),
        ("library: []", "particles_per_side: 262144", "at most 1024"),
        ("    box", "\tbox", "line 7.*both tabs and spaces"),
        ("runs:", "```yaml\nruns:", "Remove the lines that start with ```"),
        pytest.param(RUN, "\n", "is empty", id="empty"),
        pytest.param(RUN, "just words", "not a config", id="words"),
        pytest.param(RUN, "a: " + "[" * 100_000, "nest", id="deep"),
        pytest.param(RUN, "a: &a [*a]", "nested deeper", id="recursive"),
        pytest.param(RUN, BOMB, "expands past the limit", id="aliases"),
        pytest.param(RUN, "#" * 2**21, "over the limit of 1 MiB", id="large"),
    ],
)
def test_refusals(load, old, new, message):
    with pytest.raises(InputError, match=message) as refusal:
        load(RUN.replace(old, new))
    assert "\n" not in str(refusal.value)


def test_a_table_must_span_the_modes_of_the_box(load, tmp_path):
    k = np.geomspace(1e-3, 1, 200)
    np.savetxt(tmp_path / "short.txt", np.c_[k, 2e6 * k / (1 + (k / 0.03) ** 2) ** 1.7])
    with pytest.raises(InputError, match=r"64\^3 particles in a box of 50"):
        load(RUN.replace("n: -1.5, delta2_kb: 0.02", "table: short.txt").replace("box: 200", "box: 50"))


def test_a_fault_in_a_table_names_the_config_key_that_mends_it(load, tmp_path):
    np.savetxt(tmp_path / "two.txt", [[z, k, 1] for z in (0, 1) for k in range(1, 20)], header="z k P")
    with pytest.raises(InputError, match=r"runs\.mine: .*Choose one of them with `z`"):
        load(RUN.replace("n: -1.5, delta2_kb: 0.02", "table: two.txt"))


def test_a_damaged_config_is_read_or_refused(load):
    chance, refused = random.Random(0), 0
    pieces = re.findall(r"\w+|.", RUN, re.DOTALL)
    for _ in range(100):
        damaged = list(pieces)
        damaged[chance.randrange(len(pieces))] = chance.choice([*pieces, *"&*!|>%@`?~\0", "1e300", "1e-300", "{}", ""])
        try:
            load("".join(damaged))
        except InputError as error:
            refused += 1
            assert "\n" not in str(error)
    assert 20 < refused < 100


def test_the_command_prints_one_line_and_writes_nothing(tmp_path, capsys):
    assert main(["run", "--workdir", str(tmp_path / "new"), "--config", "acuracy=fast"]) == 1
    expected = "halofit-lab run: the command line: acuracy is not a setting. Did you mean accuracy?\n"
    assert capsys.readouterr().err == expected
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--presett", "smoke"], "has the option --presett (did you mean --preset?)"),
        (["--dry-rum"], "has the option --dry-rum (did you mean --dry-run?)"),
        (["--from_archive"], "(did you mean --from-archive?)"),
        (["--retries=many"], "invalid int value: 'many'"),
        (["--set-resources", "x"], "cannot read a value in `--set-resources x`"),
        (["--cores", "many"], "--cores"),
    ],
)
def test_a_mistyped_option_gets_one_line(arguments, message, tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["run", "--workdir", str(tmp_path), *arguments])
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


@pytest.mark.parametrize("command", ["run", "verify"])
@pytest.mark.parametrize("workdir", ["file", "file/inside", "taken", "read-only/new", "x" * 300], ids=lambda w: w[:13])
def test_a_workdir_that_cannot_be_written_gets_one_line(command, workdir, tmp_path, capsys):
    (tmp_path / "taken").mkdir()
    for name in ("file", "taken/results"):
        (tmp_path / name).touch()
    (tmp_path / "read-only").mkdir(mode=0o555)
    if workdir.startswith("read-only") and os.access(tmp_path / "read-only", os.W_OK):
        pytest.skip("root may write anywhere")
    assert main([command, "--workdir", str(tmp_path / workdir)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "cannot write --workdir" in line


def test_plain_snakemake_checks_the_config_too(checkout, configfile):
    settings = configfile(runs={"lcdm_large": {"spectrum": {"sigma8": 0.8}}})
    assert "Did you mean sigma_8?" in checkout.call("snakemake", "-n", "--configfile", settings, succeeds=False)
