PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench bench-quick docs ready

# Nothing is compiled first: the page opens on a simple plan, and improves it when the search is ready.
run: .venv/runs
	$(BIN)/freshroute $(ARGS)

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

ready: .venv/compiled

.venv/compiled: .venv/installed $(wildcard engine/kernels/*.py) $(shell grep -rl kernels.compiled engine --include='*.py')
	$(BIN)/freshroute prepare
	touch $@

PIP := $(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt

# All that the tests and tools need.
.venv/installed: .venv/runs
	$(PIP) -e '.[dev,cluster]'
	touch $@

# Only what running needs.
.venv/runs: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "FreshRoute needs Python 3.11 or later: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(PIP) -e .
	touch $@
