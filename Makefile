PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: run test test-long lint format

# Pass flags as in: make run ARGS="--port 9000 --workers 2"
run: $(VENV)/installed
	exec $(BIN)/robustmip serve $(ARGS)

# The tests start hundreds of processes, and each would otherwise compile the source and start BLAS threads.
test: KIND := not long
test-long: KIND := long
test test-long: $(VENV)/installed-dev
	$(BIN)/python -m compileall -q robustmip worker app
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 4 --dist loadfile --no-loadscope-reorder -m "$(KIND)" $(ARGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(VENV)/installed-dev
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "robustmip needs Python 3.11 or later: make PYTHON=python3.11")'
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
