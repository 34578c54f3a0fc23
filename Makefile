PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
EXTRAS := examples,x13
FOR_USE := .venv/.installed-for-use
FOR_DEVELOPMENT := .venv/.installed
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 8 --dist loadgroup

.PHONY: run test quick lint docs reference benchmark install setup

run: $(FOR_USE)
	@$(BIN)/fiscalflow run $(if $(filter-out all,$(CORES)),--cores $(CORES))

test: $(FOR_DEVELOPMENT)
	$(PYTEST)

quick: $(FOR_DEVELOPMENT)
	$(PYTEST) -m "not slow"

lint: $(FOR_DEVELOPMENT)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/python tools/lint_workflow.py

docs: $(FOR_DEVELOPMENT)
	$(BIN)/mkdocs build --strict

reference: $(FOR_DEVELOPMENT)
	$(BIN)/python -m tools.reference

benchmark: $(FOR_USE)
	$(BIN)/python tools/install.py $(EXTRAS),dev,benchmark
	$(BIN)/python benchmarks/run.py $(if $(ARCHIVE),--archive '$(ARCHIVE)')

install: $(FOR_USE)

setup: $(FOR_DEVELOPMENT)

$(FOR_USE): pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv, once."
	@$(BIN)/python tools/install.py $(EXTRAS)
	@touch $@

$(FOR_DEVELOPMENT): pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv, with the development tools."
	@$(BIN)/python tools/install.py $(EXTRAS),dev
	@touch $@ $(FOR_USE)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fiscalflow needs Python 3.11 or newer: make PYTHON=python3.11")'
	@$(PYTHON) -m venv .venv
