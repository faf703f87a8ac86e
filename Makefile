PYTHON ?= python3
BIN := .venv/bin

.PHONY: run install quick test lint benchmark

run: install
	$(BIN)/offbeat

install: .venv/has-app
	$(BIN)/python -m compileall -q algorithms app
	$(BIN)/python -m offbeat.compiling

quick: .venv/has-test
	$(BIN)/python -m compileall -q algorithms app
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m "not slow"

test: .venv/has-test
	$(BIN)/python -m tests.browser.chromium
	$(BIN)/python -m compileall -q algorithms app
	$(BIN)/python -m offbeat.compiling
	$(BIN)/pytest --numprocesses 2 --dist worksteal

lint: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

benchmark: .venv/has-benchmark
	$(BIN)/python -m benchmarks --data "$(DATA)"

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-app: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	touch $@

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable ".[$*]"
	touch $@
