PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-browser screenshots docs bench validate validate-small notebooks

demo: $(VENV)/installed
	$(BIN)/python examples/demo.py

test: $(VENV)/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

test-browser: $(VENV)/dev-installed
	$(BIN)/pytest -q tests/browser

screenshots: $(VENV)/dev-installed
	HIERWEIBULL_SCREENSHOTS=docs/figures $(BIN)/pytest -q tests/browser/test_guide.py

docs: $(VENV)/dev-installed
	$(BIN)/mkdocs build --strict

bench: $(VENV)/dev-installed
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
