"""Processes that take one small job after another, so that libraries and kernels are loaded once per core.

Each job still starts as a process of its own, which Snakemake watches. It hands its arguments and its log to a free
worker and waits, or does the work itself if there is none. A worker ends with the run, with the job that it is
serving, or after a job that failed.
"""

import json
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from halofit_lab.io.lock import hold_lock

FOLDER_VARIABLE = "HALOFIT_LAB_WORKERS"
SERVE = "--serve"
_EXCLUDED_VARIABLE = "HALOFIT_LAB_OWN_PROCESS"
# As Snakemake sets them for a job of one thread.
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR", "NUMBA")}
_ONE_THREAD["VECLIB_MAXIMUM_THREADS"] = "1"
_READY = b"r"
_STREAMS = (1, 2)


@contextmanager
def running_workers(command: Sequence[str], count: int, excluded: Collection[str]) -> Iterator[None]:
    """Start `count` workers by the jobs' own `command`, for every step but the `excluded` ones."""
    import subprocess
    import tempfile

    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="halofit-lab-"))  # No other user may enter it.
        os.environ.update({FOLDER_VARIABLE: folder, _EXCLUDED_VARIABLE: " ".join(excluded)})
        stack.callback(os.environ.pop, FOLDER_VARIABLE, None)
        for number in range(count):
            with socket.socket(socket.AF_UNIX) as listener, suppress(OSError):  # The path may be too long for a socket.
                listener.bind(f"{folder}/{number}.socket")
                listener.listen()
                worker = subprocess.Popen(
                    [*command, SERVE, str(listener.fileno())],
                    pass_fds=[listener.fileno()],
                    env=os.environ | _ONE_THREAD,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                )
                stack.callback(worker.wait)
                stack.callback(worker.terminate)
        yield


def hand_over(arguments: Sequence[str]) -> int | None:
    """The job's exit status, or None if no worker took it."""
    folder, excluded = os.getenv(FOLDER_VARIABLE), os.getenv(_EXCLUDED_VARIABLE, "").split()
    if not folder or arguments[0] in excluded or json.loads(arguments[-1])["threads"] != 1:
        return None
    for address in sorted(Path(folder).glob("*.socket")):
        if (claim := hold_lock(address.with_suffix(".lock"), wait=False)) is None:
            continue
        with socket.socket(socket.AF_UNIX) as worker, os.fdopen(claim):
            try:
                worker.connect(str(address))
                if worker.recv(1) != _READY:
                    continue
            except OSError:  # That worker has ended.
                continue
            with suppress(OSError):
                socket.send_fds(worker, [_READY], _STREAMS)
                worker.sendall(json.dumps(arguments).encode() + b"\n")
                if status := worker.recv(1):
                    return status[0]
            print(f"{arguments[0]}: its process was killed, perhaps for lack of memory.", file=sys.stderr)
            return 1
    return None


def serve(descriptor: int, run_job: Callable[[Sequence[str]], int]) -> int:
    """Take jobs from the listening socket until one fails, since that may leave anything behind."""
    with socket.socket(fileno=descriptor) as listener:
        while True:
            with listener.accept()[0] as job:
                job.sendall(_READY)
                logs = socket.recv_fds(job, 1, len(_STREAMS))[1]
                with job.makefile("rb") as stream:
                    arguments = json.loads(stream.readline())
                with _writing_to(logs), _ending_with(job):
                    try:
                        status = run_job(arguments)
                    except Exception:
                        sys.excepthook(*sys.exc_info())
                        status = 1
                job.sendall(bytes([status]))
            if status:
                return status


@contextmanager
def _writing_to(logs: Sequence[int]) -> Iterator[None]:
    def redirect(descriptors: Sequence[int]) -> None:
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError):  # On a full disk the job must still be answered.
                stream.flush()
        for source, target in zip(descriptors, _STREAMS, strict=True):
            os.dup2(source, target)
            os.close(source)

    before = [os.dup(stream) for stream in _STREAMS]
    redirect(logs)
    try:
        yield
    finally:
        redirect(before)


@contextmanager
def _ending_with(job: socket.socket) -> Iterator[None]:
    """Snakemake takes a killed job for stopped, so its work must not go on."""
    done = threading.Event()

    def watch(connection: socket.socket) -> None:
        with connection, suppress(OSError):
            connection.recv(1)
        if not done.is_set():
            os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=watch, args=[job.dup()], daemon=True).start()
    try:
        yield
    finally:
        done.set()
