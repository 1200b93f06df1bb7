"""How much more memory this process may take."""

import resource
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil


class _Controller(NamedTuple):
    """Where one version of Linux's control groups keeps its account of memory."""

    folder: str
    limit: str
    usage: str
    file_cache: tuple[str, ...]  # Entries of memory.stat that count as usage, but are given up on demand.


_VERSION_1 = _Controller(
    "memory", "memory.limit_in_bytes", "memory.usage_in_bytes", ("total_active_file", "total_inactive_file")
)
_VERSION_2 = _Controller("", "memory.max", "memory.current", ("active_file", "inactive_file"))


def free_memory(root: Path = Path("/")) -> int:
    """Bytes left by the tightest limit: the machine's, a `ulimit`, or the control group of a container or batch job.

    `root` is the folder that holds /proc and /sys.
    """
    return max(0, min([psutil.virtual_memory().available, *_left_by_ulimit(), *_left_by_control_groups(root)]))


def _left_by_ulimit() -> Iterator[int]:
    used = psutil.Process().memory_info()
    for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, getattr(used, "data", 0))):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            yield limit - taken


def _left_by_control_groups(root: Path) -> Iterator[int]:
    """The limit of each group above ours binds too."""
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:  # Not Linux.
        return
    for membership in memberships:
        _, names, path = membership.split(":", 2)
        if names and "memory" not in names.split(","):
            continue
        controller, group = _VERSION_1 if names else _VERSION_2, PurePosixPath(path.lstrip("/"))
        for each in (group, *group.parents):
            try:
                yield _left_in_group(root / "sys/fs/cgroup" / controller.folder / each, controller)
            except (OSError, ValueError):  # The group is hidden from a container, or its limit is "max".
                continue


def _left_in_group(folder: Path, controller: _Controller) -> int:
    limit, usage = (int((folder / name).read_text()) for name in (controller.limit, controller.usage))
    entries = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
    return limit - usage + sum(int(entries.get(name, 0)) for name in controller.file_cache)
