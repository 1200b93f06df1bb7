PYTHON ?= python3
PRESET ?= laptop
CORES ?= all

VENV := .venv
READY := $(VENV)/.installed

.PHONY: all test lint venv lock

all: $(READY)
	$(VENV)/bin/halofit-lab run --preset $(PRESET) --cores $(CORES)

test: $(READY)
	$(VENV)/bin/python -m pytest --numprocesses auto --maxprocesses 3 --dist loadgroup --no-loadscope-reorder

lint: $(READY)
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports --no-cache --no-logo

venv: $(READY)

# A virtual environment names its own place, so one that has been moved or copied is built again.
ifneq ($(shell cat $(READY) 2>/dev/null),$(CURDIR))
.PHONY: $(READY)
endif

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11, 3.12 or 3.13 is needed: make PYTHON=python3.13")'
	$(PYTHON) -m venv --clear $(VENV)
	$(VENV)/bin/python -m pip install --quiet --requirement requirements.lock \
		|| { echo "The packages did not install. docs/installing.md lists the systems that have them ready built."; exit 1; }
	$(VENV)/bin/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	pwd -P > $@

# Needs uv.
lock:
	uv pip compile pyproject.toml --extra test --universal --python-version 3.11 --no-header --no-annotate \
		--quiet --output-file requirements.lock
