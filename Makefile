PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench bench-quick docs ready

run: ready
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

.venv/compiled: .venv/installed $(shell grep -rl solving.compiled engine --include='*.py')
	$(BIN)/freshroute prepare
	touch $@

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "FreshRoute needs Python 3.11 or later: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev,cluster]'
	touch $@
