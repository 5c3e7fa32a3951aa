# OSRM's package, which reads map files, needs Python 3.12. An older one is taken only where there is no other.
IS_RECENT := -c 'import sys, ensurepip; sys.exit(sys.version_info < (3, 12))'
PYTHON ?= $(firstword $(foreach each,python3 python3.12 python3.13 python3.14,\
	$(shell $(each) $(IS_RECENT) 2>/dev/null && echo $(each))) python3)
BIN := .venv/bin

.PHONY: run test lint bench bench-quick docs ready

# Nothing is compiled first: the page opens on a simple plan, and improves it when the search is ready.
run: .venv/runs
	$(BIN)/freshroute $(ARGS)

# The tests start many processes on few cores: those keep their bytecode, and their idle threads sleep.
test: export PYTHONDONTWRITEBYTECODE :=
test: export OMP_WAIT_POLICY := passive
test: export OPENBLAS_NUM_THREADS := 1
test: ready
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: ready
	$(BIN)/python -m benchmarks $(ARGS)

bench-quick: ready
	$(BIN)/python -m benchmarks --quick $(ARGS)

# Rewrites the reference of inputs from their declarations.
docs: .venv/installed
	$(BIN)/python -m engine.files.reference > docs/inputs.md
	$(BIN)/python -m engine.cli.reference > docs/options.md

ready: .venv/compiled

.venv/compiled: .venv/installed $(wildcard engine/kernels/*.py) $(shell grep -rl kernels.compiled engine --include='*.py')
	$(BIN)/freshroute prepare
	touch $@

PIP := $(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt

# FreshRoute runs only OSRM's programs, which need no Python. So for 3.11 they are unpacked into .venv/maps.
OSRM := if $(BIN)/python $(IS_RECENT); then $(PIP) --only-binary osrm-bindings -e '.[maps]'; \
	else $(PIP) --only-binary :all: --no-deps --python-version 3.12 --upgrade --target .venv/maps osrm-bindings; fi

# All that the tests and tools need.
.venv/installed: .venv/runs
	$(PIP) -e '.[dev,cluster]'
	touch $@

# Only what running needs.
.venv/runs: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "FreshRoute needs Python 3.11 or later: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(PIP) -e .
	$(OSRM) || echo "OSRM's package could not be installed. All but roads from a map file will work."
	touch $@
