PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
DEMO := build/demo

.PHONY: demo test bench validate validate-small notebooks

demo: $(VENV)/installed
	@mkdir -p $(DEMO)
	$(BIN)/hierweibull fit synthetic-edges -o $(DEMO)/synthetic-edges.nc --seed 1
	$(BIN)/hierweibull predict $(DEMO)/synthetic-edges.nc --span 100 --span 500 --span 1500
	$(BIN)/hierweibull fit glass-surface -o $(DEMO)/glass-surface.nc --seed 1
	$(BIN)/hierweibull predict $(DEMO)/glass-surface.nc
	$(BIN)/hierweibull report $(DEMO)/synthetic-edges.nc -o $(DEMO)/report.html

test: $(VENV)/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

bench: $(VENV)/installed
	$(BIN)/python -m benchmarks.run

validate: $(VENV)/installed
	$(BIN)/python -m studies

validate-small: $(VENV)/installed
	$(BIN)/python -m studies --small

notebooks: $(VENV)/dev-installed
	PATH="$(abspath $(BIN)):$$PATH" jupyter execute --inplace notebooks/*.ipynb

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("Python 3.11 or newer is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/dev-installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@ $(VENV)/installed
