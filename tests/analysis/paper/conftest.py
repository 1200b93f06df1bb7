import pytest

from support.made_up_results import LIBRARY, library_run, write_results
from support.result_files import results_in


@pytest.fixture(scope="package")
def full_library(tmp_path_factory):
    """The folder and runs of a made-up library, at the paper's size and trusted on every scale."""
    folder, runs = tmp_path_factory.mktemp("made_up"), [library_run(name, side=256) for name in LIBRARY]
    write_results(folder, runs, all_resolved=True)
    return folder, runs


@pytest.fixture(scope="package")
def _loaded(full_library):
    results = results_in(*full_library)
    return results.spectra, results.fit_table


@pytest.fixture
def results(full_library, _loaded):
    """A copy that a test may spoil."""
    results = results_in(*full_library)
    results.spectra, results.fit_table = (frame.copy() for frame in _loaded)
    return results
