import resource

import psutil
import pytest

from halofit_lab.io.memory import free_memory

MIB = 2**20


@pytest.fixture(autouse=True)
def _machine_with_900_mib_free(monkeypatch):
    monkeypatch.setattr("psutil.virtual_memory", lambda: type("Memory", (), {"available": 900 * MIB}))


def version_1(folder, limit, usage, cache=0):
    stat = f"cache {cache * MIB}\ntotal_active_file 0\ntotal_inactive_file {cache * MIB}\n"
    files = {"memory.limit_in_bytes": limit * MIB, "memory.usage_in_bytes": usage * MIB, "memory.stat": stat}
    return {f"memory/{folder}/{name}": text for name, text in files.items()}


def version_2(folder, limit, usage, cache=0):
    stat = f"anon 5\nactive_file {cache * MIB // 2}\ninactive_file {cache * MIB // 2}\n"
    files = {"memory.max": limit * MIB if limit else "max", "memory.current": usage * MIB, "memory.stat": stat}
    return {f"{folder}/{name}": text for name, text in files.items()}


@pytest.mark.parametrize(
    ("membership", "files", "free"),
    [
        (None, {}, 900),
        ("0::/user", version_2("user", None, 100), 900),
        ("0::/", version_2(".", 500, 100), 400),
        ("0::/", version_2(".", 500, 480, cache=300), 320),
        ("0::/job/step/task", version_2("job", 300, 50) | version_2("job/step/task", None, 40), 250),
        ("5:cpu,cpuacct:/\n4:memory:/job\n0::/", version_1("job", 200, 150, cache=100) | version_1(".", 2**43, 0), 150),
        ("4:memory:/docker/hidden", version_1(".", 600, 100), 500),
        ("0::/", version_2(".", 100, 120), 0),
    ],
    ids=["not linux", "no limit", "container", "file cache", "slurm", "version 1", "version 1 container", "overdrawn"],
)
def test_the_tightest_control_group_sets_the_free_memory(tmp_path, membership, files, free):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": membership} if membership else {}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(str(text).strip() + "\n")
    assert free_memory(tmp_path) == free * MIB


def test_a_limit_on_address_space_leaves_what_is_not_yet_reserved(tmp_path):
    before = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 300 * MIB, before[1]))
    try:
        free = free_memory(tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)
    assert free == pytest.approx(300 * MIB, abs=10 * MIB)  # Python may reserve a little in between.
