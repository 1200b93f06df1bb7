"""Whatever goes wrong outside the program, a command ends in one line."""

import errno
import os
import subprocess
import sys

import numpy as np
import pytest

from halofit_lab.cli import predict
from halofit_lab.cli.main import main
from support.checkouts import REPOSITORY

PREDICT = ["predict", str(REPOSITORY / "examples/linear.txt"), "--omega-m", "0.315", "--model", "smith03", "--k", "1"]


def failing_with(error):
    def command(arguments):
        raise error

    return command


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (lambda arguments: np.empty(2**60, np.uint8), ["out of memory (Unable to allocate 1.00 EiB", "smaller mesh"]),
        (failing_with(MemoryError()), ["out of memory. Use"]),
        (failing_with(RuntimeError("can't start new thread")), ["fewer threads"]),
        (failing_with(ImportError("libhdf5.so: failed to map segment from shared object")), ["ulimit -v"]),
        (failing_with(PermissionError(errno.EACCES, "Permission denied", "out")), ["out: Permission denied. Change"]),
        (failing_with(OSError(errno.ENOSPC, "Can't write data (time = now\n, offset = 0)")), ["Free some disk"]),
    ],
)
def test_a_limit_of_the_machine_is_told_in_one_line(command, words, monkeypatch, capsys):
    monkeypatch.setattr(predict, "main", command)
    assert main(["predict"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert all(word in line for word in words)


def test_a_bug_keeps_its_traceback(monkeypatch):
    monkeypatch.setattr(predict, "main", failing_with(RuntimeError("a bug")))
    with pytest.raises(RuntimeError, match="a bug"):
        main(["predict"])


def predict_into(descriptor):
    command = [sys.executable, "-P", "-m", "halofit_lab", *PREDICT]
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    try:
        return subprocess.run(command, stdout=descriptor, stderr=subprocess.PIPE, env=environment, text=True)
    finally:
        os.close(descriptor)


def test_a_reader_that_has_left_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    done = predict_into(writer)
    assert done.returncode == 141  # What a shell reports for SIGPIPE.
    assert "pipe" not in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_standard_output_on_a_full_disk():
    done = predict_into(os.open("/dev/full", os.O_WRONLY))
    assert done.returncode == 1
    assert done.stderr.endswith("No space left on device. Free some disk, or choose another place.\n")
