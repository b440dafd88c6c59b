PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup test lint types

setup: .venv/ready

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@

test: setup
	$(BIN)/pytest -n auto

lint: setup types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PYTHONPATH=build/lint $(BIN)/lint-imports

# mypy and import-linter cannot follow setuptools' package-dir, so they read a tree of links.
types: setup
	mkdir -p build/lint/modelc
	find build/lint/modelc -maxdepth 1 -type l ! -exec test -e {} \; -delete
	for path in api/*.py analysis compiler models runtimes spec; do \
		ln -sfn "$(CURDIR)/$$path" "build/lint/modelc/$${path##*/}"; done
	$(BIN)/mypy
