"""What GADGET-4's standard output tells of a run."""

import re

LOG = "gadget4.log"
STEP = re.compile(r"Sync-Point (\d+), Time: ([^,]+),.*Nsync-grv:\s*(\d+)")
_TASKS = re.compile(r"Running on (\d+) MPI tasks")
_COMPLAINT = re.compile(r"^.*(?:Code termination|Error|error:).*$", re.MULTILINE)


def working_ranks(text: str) -> int | None:
    """How many ranks hold particles. Across nodes it is fewer than were started: one on each node only communicates."""
    return int(found[1]) if (found := _TASKS.search(text)) else None


def complaint(text: str) -> str | None:
    return found[0].strip() if (found := _COMPLAINT.search(text)) else None


def work_done(text: str) -> dict[str, int]:
    active = {int(number): int(count) for number, _, count in STEP.findall(text)}  # A restart repeats some steps.
    later = [count for number, count in active.items() if number > 0]
    return {"steps": later.count(max(later)), "substeps": len(later), "short_range_forces": sum(later)}
