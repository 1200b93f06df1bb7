"""What each result held when it was written, and what it was made from.

Snakemake goes by dates, and trusts any file that exists. With receipts, a result is remade if its own content or that
of an input is no longer the same.
"""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from halofit_lab.io.atomic import write_text
from halofit_lab.pipeline.digests import file_digest, text_digest


class Receipt(NamedTuple):
    digest: str
    inputs: dict[str, str | None]
    settings: str


class JobFiles(NamedTuple):
    inputs: Sequence[str]
    outputs: Sequence[str]
    step: Sequence[str]  # Its name and its settings, as the job gets them.
    will_run: bool
    known_to_snakemake: bool  # If so, Snakemake compares the settings, as far as its --rerun-triggers allow.


def write_receipts(inputs: Sequence[str], outputs: Sequence[str], step: Sequence[str]) -> None:
    made_from = {file: _recorded_digest(file) for file in inputs}
    for file in outputs:
        receipt = Receipt(file_digest(Path(file)), made_from, text_digest(step))
        write_text(_receipt_path(file), json.dumps(receipt._asdict()))


def spoilt_files(jobs: Sequence[JobFiles]) -> Iterator[tuple[str, str]]:
    """Each output that Snakemake would keep, but that must be made again, with the reason."""
    about_to_be_read = {file for job in jobs if job.will_run for file in job.inputs}
    recorded = {file: _read_receipt(file) for job in jobs for file in job.outputs}
    digests = {file: receipt.digest for file, receipt in recorded.items() if receipt}
    for job in (job for job in jobs if not job.will_run):
        for file in (file for file in job.outputs if Path(file).exists()):
            if (receipt := recorded[file]) is None:
                if not job.known_to_snakemake:
                    yield file, "has no record of how it was made"
            elif not job.known_to_snakemake and receipt.settings != text_digest(job.step):
                yield file, "was made with other settings or code"
            elif any(digests.get(name, digest) != digest for name, digest in receipt.inputs.items() if digest):
                yield file, "was made from other inputs"
            elif (file in about_to_be_read or not _holds_particles(file)) and file_digest(Path(file)) != receipt.digest:
                yield file, "has changed since it was written"


def _holds_particles(file: str) -> bool:
    """These are slow to check and to remake, so they are left alone until a job needs them."""
    return file.endswith(".hdf5") or Path(file).is_dir()


def _receipt_path(file: str) -> Path:
    results, preset, *inner = Path(file).parts
    return Path(results, preset, ".receipts", *inner[:-1], f"{inner[-1]}.receipt")


def _read_receipt(file: str) -> Receipt | None:
    try:
        receipt = Receipt(**json.loads(_receipt_path(file).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None
    return receipt if isinstance(receipt.inputs, dict) else None


def _recorded_digest(file: str) -> str | None:
    receipt = _read_receipt(file)
    return receipt.digest if receipt else None
