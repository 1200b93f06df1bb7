"""A fingerprint moves with the code that a step can reach, however that is imported."""

import pytest

from halofit_lab.pipeline import fingerprints


@pytest.fixture
def fingerprint_of(tmp_path, monkeypatch):
    def forget():
        for function in vars(fingerprints).values():
            getattr(function, "cache_clear", lambda: None)()

    def fingerprint_of(files):
        for name, text in files.items():
            path = tmp_path / "halofit_lab" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        forget()
        return fingerprints.fingerprint("halofit_lab.nbody.solver")

    monkeypatch.setattr(fingerprints, "PACKAGE", tmp_path / "halofit_lab")
    yield fingerprint_of
    forget()


@pytest.mark.parametrize(
    ("statement", "file"),
    [
        ("import halofit_lab.nbody.walk", "nbody/walk.py"),
        ("from halofit_lab.nbody import walk", "nbody/walk.py"),
        ("from . import walk", "nbody/walk.py"),
        ("from .walk import G", "nbody/walk.py"),
        ("from ..units import G", "units.py"),
        ("from .. import units as u", "units.py"),
        ("def late():\n    from .trees.walk import G", "nbody/trees/walk.py"),
        ("from .trees import G", "nbody/trees/__init__.py"),
        ("", "nbody/__init__.py"),
        ("TABLE = 'constants.txt'", "nbody/constants.txt"),
    ],
)
def test_an_edit_to_what_is_imported_moves_it(fingerprint_of, statement, file):
    assert fingerprint_of({"nbody/solver.py": statement, file: "G = 1"}) != fingerprint_of({file: "G = 2"})


def test_a_package_passes_on_its_own_relative_imports(fingerprint_of):
    files = {"nbody/solver.py": "from .trees import G", "nbody/trees/__init__.py": "from .walk import G"}
    assert fingerprint_of(files | {"nbody/trees/walk.py": "G = 1"}) != fingerprint_of({"nbody/trees/walk.py": "G = 2"})


def test_comments_other_modules_and_the_version_do_not(fingerprint_of):
    code = "from halofit_lab import __version__"
    before = fingerprint_of({"nbody/solver.py": code, "nbody/walk.py": "G = 1", "__init__.py": "__version__ = 1"})
    edits = {"nbody/solver.py": f"'Doc.'\n{code}  # Why.", "nbody/walk.py": "G = 2", "__init__.py": "__version__ = 2"}
    assert fingerprint_of(edits) == before
