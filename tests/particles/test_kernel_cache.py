import numba

from halofit_lab.particles.kernel_cache import cache_on_disk


def double(x):
    return 2 * x


def test_a_kernel_is_compiled_once_and_then_loaded(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    first, second = (cache_on_disk(numba.njit(double)) for _ in range(2))
    assert (first(3), second(4)) == (6, 8)
    hits = [sum(each.stats.cache_hits.values()) for each in (first, second)]
    assert hits == [0, 1], "numba has changed the private parts of its cache: adapt particles/kernel_cache.py"
