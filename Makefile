PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

# Many tests start a new Python, which would otherwise compile the whole product again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test benchmarks reference

run: $(VENV)/.run
	$(BIN)/python run_sim.py scenarios/battlefield.yaml

test: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

benchmarks: $(VENV)/.benchmark
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.fidelity
	$(BIN)/python -m benchmarks.quiet
	$(BIN)/python -m benchmarks.local
	$(BIN)/python -m benchmarks.algorithms
	$(BIN)/python -m benchmarks.reliability
	$(BIN)/python -m benchmarks.design
	$(BIN)/python -m benchmarks.terrain
	$(BIN)/python -m benchmarks.learning

reference: $(VENV)/.run
	$(BIN)/python -m vsnsim.scenario.reference docs
	$(BIN)/python -m vsnsim.results.reference docs
	$(BIN)/python -m vsnsim.cli.python_reference docs

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.test $(VENV)/.benchmark: $(VENV)/.%: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
