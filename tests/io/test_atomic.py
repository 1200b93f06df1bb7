from halofit_lab.io.atomic import atomic_path, remove_partial_files


def test_only_our_own_partial_files_are_cleared(tmp_path):
    theirs = {tmp_path / name for name in (".notes.partial", ".thesis.partial.tex", "a.12.partial.csv")}
    for path in theirs:
        path.touch()
    for name in ("power.v2.csv", "checkpoint"):
        with atomic_path(tmp_path / name) as partial:
            partial.touch()
        (tmp_path / name).rename(partial)  # As a killed writer leaves it.
    remove_partial_files(tmp_path)
    assert set(tmp_path.iterdir()) == theirs
