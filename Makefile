PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint deploy/constraints.txt --editable

# The tests start many processes, each of which would compile the sources anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint bench

demo: .venv/product
	$(BIN)/a465 demo $(ARGS)

# Four workers suit two cores: the tests through real wires mostly wait.
test: .venv/tools
	$(BIN)/pytest --numprocesses 4 --dist worksteal $(ARGS)

lint: .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/tools
	$(BIN)/python -m tests.bench.planning $(ARGS)
	$(if $(ARGS),,$(BIN)/python -m tests.bench.shops)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"Python 3.11 or newer is needed. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/product: pyproject.toml deploy/constraints.txt | $(BIN)/python
	$(INSTALL) .
	@touch $@

.venv/tools: pyproject.toml deploy/constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev]'
	@touch $@ .venv/product
