PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint wheel numba-versions harden faults bench bench-full
.PRECIOUS: $(VENV)/.with-%

demo: $(VENV)/.installed
	$(BIN)/scnd-fast front example:paper

test: $(VENV)/.with-test
	$(BIN)/scnd-fast compile --this-cpu
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 8 --dist worksteal

lint: $(VENV)/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

wheel: | $(BIN)/python
	SCND_FAST_REQUIRE_COMPILED=1 $(BIN)/python -m pip wheel --no-deps --wheel-dir dist .

# Each release of Numba that pyproject.toml allows, in an environment of its own.
NUMBA_VERSIONS ?= 0.62 0.63 0.64 0.65 0.66 0.67 0.68
numba-versions:
	set -e; for version in $(NUMBA_VERSIONS); do \
		$(PYTHON) -m venv $(VENV)-numba-$$version; \
		$(VENV)-numba-$$version/bin/python -m pip install --quiet --editable . pytest "numba==$$version.*"; \
		$(VENV)-numba-$$version/bin/python -m pytest -q tests/kernels; \
	done

harden: $(VENV)/.with-test
	$(BIN)/scnd-fast compile --this-cpu
	$(BIN)/python -m tests.campaign 0 100000
	$(BIN)/python -m tests.campaign 0 3000 --mixed
	$(BIN)/python -m tests.campaign 0 3000 --board
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m tests.campaign 100000 103000
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m tests.campaign 0 10000 --engine large

# All of them, or those named, as in `make faults FAULTS="high-beam-bound dropped-set"`.
faults: $(VENV)/.with-test
	$(BIN)/python -m tests.campaign.faults $(FAULTS)

bench: $(VENV)/.with-bench
	$(BIN)/scnd-fast compile --this-cpu
	$(BIN)/python -m pytest bench

# A failed check still publishes: the page then names the case, in place of its figures.
bench-full: $(VENV)/.with-bench
	$(BIN)/scnd-fast compile --this-cpu
	$(BIN)/python -m pytest bench --full; passed=$$?; $(BIN)/python -m bench.publish && exit $$passed

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# pip writes bytecode for any install but an editable one.
$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q scnd_fast kernels
	@touch $@

$(VENV)/.with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	$(BIN)/python -m compileall -q scnd_fast kernels
	@touch $@
