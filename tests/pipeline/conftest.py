import pytest
import yaml

from pipeline.checkouts import Checkout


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


@pytest.fixture
def configfile(tmp_path):
    def write(**settings):
        path = tmp_path / "settings.yaml"
        path.write_text(yaml.safe_dump(settings, allow_unicode=True), encoding="utf-8")
        return path

    return write
