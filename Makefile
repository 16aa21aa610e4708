PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint harden bench bench-full
.PRECIOUS: $(VENV)/.with-%

demo: $(VENV)/.installed
	$(BIN)/scnd-fast front example:paper

test: $(VENV)/.with-test
	$(BIN)/python -m pytest

lint: $(VENV)/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

harden: $(VENV)/.with-test
	$(BIN)/python -m tests.harden 0 3000
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m tests.harden 3000 4000

bench: $(VENV)/.with-bench
	$(BIN)/python -m pytest bench

bench-full: $(VENV)/.with-bench
	$(BIN)/python -m pytest bench --full
	$(BIN)/python -m bench.publish

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	@touch $@
