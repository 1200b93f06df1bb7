"""`python steps/__main__.py NAME JSON...` calls `main` of the step NAME, with the JSON objects as keywords.

Jobs start this file by its path, and it imports the package that it lies in. So they run the code that was
fingerprinted, even where another copy is installed, or none is, as in a conda environment.
"""

import importlib.util
import sys
from pathlib import Path


def import_own_package() -> None:
    spec = importlib.util.spec_from_file_location("halofit_lab", Path(__file__).parents[1] / "__init__.py")
    assert spec is not None and spec.loader is not None
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[spec.name])


if __name__ == "__main__":
    import_own_package()
    from halofit_lab.steps.running.process import main

    sys.exit(main(sys.argv[1:]))
