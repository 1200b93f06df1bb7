import sys

from halofit_lab.cli.main import main

sys.exit(main())
