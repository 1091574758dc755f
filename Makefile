PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

# Many tests start a new Python, which would otherwise compile the whole product again.
unexport PYTHONDONTWRITEBYTECODE

BENCHMARKS = speed fidelity quiet local algorithms reliability design terrain learning channel \
	pictures distributed motion obstacles poses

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
	for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name || exit; done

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
