from pathlib import Path

import pytest
import yaml

from support.checkouts import Checkout
from support.installed import Installed, build_wheel

REAL_FILES = Path(__file__).resolve().parents[2] / "shared" / "real-files"
SLOWEST = ("smoke", "installed", "refit3", "refit2", "test_refit1", "test_design", "headline", "test_interruption")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """In a parallel run, tests that share a costly fixture go to one process, so that it is made once.

    The slowest groups start first, so that no process is left to finish one alone.
    """
    for item in items:
        if not item.get_closest_marker("xdist_group"):
            shared = [name for name in ("smoke", "installed") if name in item.fixturenames]
            item.add_marker(pytest.mark.xdist_group(shared[0] if shared else item.path.stem))
    groups = {item: item.get_closest_marker("xdist_group").args[0] for item in items}
    items.sort(key=lambda item: (*SLOWEST, groups[item]).index(groups[item]))


@pytest.fixture(scope="session")
def data():
    return Path(__file__).parent / "data"


@pytest.fixture(scope="session")
def real_files():
    if not REAL_FILES.is_dir():
        pytest.skip("needs other programs' files in ../shared/real-files, whose licences keep them out of the clone")
    return REAL_FILES


@pytest.fixture(scope="session")
def checkout(tmp_path_factory):
    return Checkout.copy_of_repository(tmp_path_factory.mktemp("checkout") / "it's a clone")


@pytest.fixture(scope="session")
def smoke_output(checkout):
    return checkout.run("--preset", "smoke")


@pytest.fixture(scope="session")
def smoke(checkout, smoke_output):
    """The checkout, with the smoke preset finished in it. Tests leave it as they found it."""
    return checkout


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    return build_wheel(tmp_path_factory.mktemp("wheel"))


@pytest.fixture(scope="session")
def installed(wheel, tmp_path_factory):
    return Installed(wheel, tmp_path_factory.mktemp("site"))


@pytest.fixture
def configfile(tmp_path):
    def write(**settings):
        path = tmp_path / "settings.yaml"
        path.write_text(yaml.safe_dump(settings, allow_unicode=True), encoding="utf-8")
        return path

    return write
