PYTHON ?= python3
BIN := .venv/bin

.PHONY: build test lint benchmark

build: .venv/installed
	$(BIN)/macromart build examples

# The dbt data tests run inside pytest, in its builds of the workspaces.
test: lint
	$(BIN)/pytest -n 2 --dist loadfile

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/sqlfluff lint models tests/dbt --processes 2

benchmark: .venv/installed
	$(BIN)/python -m benchmarks

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
