PYTHON ?= python3
BIN := .venv/bin
TOO_OLD := modelc needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12

.PHONY: docs snapshots setup demo test test-thorough fuzz lint types check-install

setup: .venv/ready

# Python compiles a module when it is first imported, which halves the time of the install.
.venv/ready: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("$(TOO_OLD)")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --editable ".[dev]"
	touch $@

demo: setup
	$(BIN)/python examples/four_paradigms.py build/demo.png

test: setup
	$(BIN)/pytest -n auto -m "not thorough"

# The long checks of laws on further specs and methods.
test-thorough: setup
	$(BIN)/pytest -n auto -m thorough

# Holds the methods to each other on random specs. MINUTES=60 says for how long, SEED=7 where to
# start, and SHRINK=0 reports a failing spec as it was drawn.
fuzz: setup
	PYTHONPATH=tests $(BIN)/python -m differential --minutes $(or $(MINUTES),10) \
		$(if $(SEED),--seed $(SEED)) $(if $(filter 0,$(SHRINK)),--no-shrink)

docs: setup
	$(BIN)/python -m modelc.compiler.manual docs/paradigms.md docs/limits.md docs/errors.md

# Rewrites the kept copies of generated source. Read their diff before you commit it.
snapshots: setup
	$(BIN)/pytest --quiet --snapshot-update tests/compiler/codegen/test_snapshots.py \
		tests/compiler/build/test_standalone.py::test_the_version_follows_the_interface

lint: setup types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PYTHONPATH=build/lint $(BIN)/lint-imports

# Installs the wheel and a git URL into clean environments, and uses them.
check-install: setup
	$(BIN)/python .ci/check_install.py

# mypy and import-linter cannot follow setuptools' package-dir, so they read a tree of links.
types: setup
	mkdir -p build/lint/modelc
	find build/lint/modelc -maxdepth 1 -type l ! -exec test -e {} \; -delete
	for path in api/[!_]* api/__*__.py analysis compiler models runtimes spec; do \
		ln -sfn "$(CURDIR)/$$path" "build/lint/modelc/$${path##*/}"; done
	$(BIN)/mypy
	$(BIN)/mypy .ci

# ROWS="gillespie ibm" picks rows, and QUICK=1 times less work. The peers go into .venv-bench, made
# with the Python 3.12 that is found, or that BENCH_PYTHON names.
.PHONY: bench
bench: setup
	$(BIN)/python -m benchmarks $(if $(filter-out 0,$(QUICK)),--quick) $(ROWS)
