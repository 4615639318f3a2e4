# Each target sets up what it needs in .venv. ARGS goes to the command, as in: make verify ARGS=46
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check
# Without cached bytecode, every process would spend seconds compiling.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: verify test lint tables bench

verify: .venv/base
	$(BIN)/edftcheck verify $(ARGS)

test: .venv/test
	$(BIN)/pytest -q -n auto $(ARGS)

lint: .venv/test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

tables: .venv/base
	$(BIN)/edftcheck tables --out tables $(ARGS)

bench: .venv/test
	$(BIN)/python -m benchmarks.solver
	$(BIN)/python -m benchmarks.ensembles
	$(BIN)/python -m benchmarks.checking
	$(BIN)/python -m benchmarks.proofs
	$(BIN)/python -m benchmarks.tables

.venv/base: pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	touch $@

.venv/test: .venv/base
	$(INSTALL) --no-compile --editable '.[test,lint,bench]'
	touch $@
