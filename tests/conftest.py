from pathlib import Path

import pytest

REAL_FILES = Path(__file__).resolve().parents[2] / "shared" / "real-files"


@pytest.fixture(scope="session")
def data():
    return Path(__file__).parent / "data"


@pytest.fixture(scope="session")
def real_files():
    if not REAL_FILES.is_dir():
        pytest.skip("needs other programs' files in ../shared/real-files, whose licences keep them out of the clone")
    return REAL_FILES
