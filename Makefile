PYTHON ?= python3
BIN := .venv/bin
# Many tests mostly wait for a server, so there are more processes than a small machine has cores.
PYTEST := $(BIN)/pytest --numprocesses 3 --dist worksteal

.PHONY: install demo test test-long lint bench paper docs pins

install: .venv/installed

.venv/installed: pyproject.toml requirements.txt
	@$(PYTHON) worker/supported.py
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint requirements.txt --editable '.[dev]'
	@touch $@

demo: install
	$(BIN)/evenhand demo

test: install
	$(PYTEST) -m 'not long'

test-long: install
	$(PYTEST) -m long

node_modules/.installed: package.json
	npm install --no-audit --no-fund
	@touch $@

lint: install node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python -m tests.support.page_types
	npm run --silent lint

.venv/bench-installed: .venv/installed
	$(BIN)/python -m pip install --quiet --constraint requirements.txt --editable '.[bench]'
	@touch $@

# ONLY="quality warm" runs some sections.
bench: .venv/bench-installed
	$(BIN)/python -m benchmarks $(ONLY)

paper: install
	$(BIN)/python -m benchmarks.paper $(OPTIONS)

docs: install
	$(BIN)/python -m tests.docs.commands_page

pins:
	$(BIN)/python -m pip freeze --exclude-editable > requirements.txt
