PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := pip install --quiet --disable-pip-version-check
INSTALL := $(BIN)/python -m $(PIP) --constraint constraints.txt

.PHONY: run test test-long test-newest lint format

# Pass flags as in: make run ARGS="--port 9000 --workers 2"
run: $(VENV)/installed
	exec $(BIN)/robustmip serve $(ARGS)

# The tests start hundreds of processes, and each would otherwise compile the source and start BLAS threads.
test: KIND := not long
test-long: KIND := long
test test-long: $(VENV)/installed-dev
	$(BIN)/python -m compileall -q robustmip worker app
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 4 --dist loadfile --no-loadscope-reorder -m "$(KIND)" $(ARGS)

# What a user gets from pip today, where constraints.txt hides it; then the oldest PuLP that we support.
NEWEST := .venv-newest
TOOL_TESTS := tests/library/inputs/tools tests/library/inputs/files/models
test-newest:
	python=$$(.ci/newest-python) && "$$python" -m venv --clear $(NEWEST)
	$(NEWEST)/bin/python -m $(PIP) --editable . gurobipy mip pulp pyomo pytest pytest-timeout pytest-xdist
	$(NEWEST)/bin/python -m $(PIP) --target $(NEWEST)/oldest pulp==2.7.0
	OPENBLAS_NUM_THREADS=1 $(NEWEST)/bin/pytest $(TOOL_TESTS)
	OPENBLAS_NUM_THREADS=1 PYTHONPATH=$(NEWEST)/oldest $(NEWEST)/bin/pytest $(TOOL_TESTS) -k pulp

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(VENV)/installed-dev
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(None if (3, 11) <= sys.version_info < (3, 15) else "robustmip needs Python 3.11 to 3.14: make PYTHON=python3.11")'
	@echo "Making a Python environment in $(VENV) ..."
	@$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing robustmip, its solvers and its Redis server into $(VENV). This takes one to three minutes, once ..."
	@$(INSTALL) --editable .
	@touch $@
	@echo "Installed."

$(VENV)/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing robustmip and the tools for its tests into $(VENV). This takes a few minutes, once ..."
	@$(INSTALL) --editable '.[dev]'
	@touch $@ $(VENV)/installed
	@echo "Installed."
