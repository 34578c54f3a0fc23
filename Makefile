PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
SET_UP := .venv/.installed

.PHONY: run test lint benchmark setup

run: $(SET_UP)
	$(BIN)/snakemake --cores $(CORES)

test: $(SET_UP)
	$(BIN)/pytest --numprocesses auto --maxprocesses 8 --dist loadgroup

lint: $(SET_UP)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow

benchmark: $(SET_UP)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[benchmark]'
	$(BIN)/python benchmarks/run.py $(if $(ARCHIVE),--archive '$(ARCHIVE)')

setup: $(SET_UP)

$(SET_UP): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fiscalflow needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	@echo "Installing into .venv. This takes a few minutes, once."
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev,x13]'
	touch $@
