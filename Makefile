PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.lock
INPUTS := pyproject.toml requirements.lock $(shell find home/locale -name '*.po')
PYTEST := $(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile
SLOW := browser or system or corpus

.PHONY: install run test test-slow test-all check bench lock

install: .venv/installed-dev

# ARGS passes options on, as in: make run ARGS="--port 8080"
run: .venv/installed
	$(BIN)/yishi serve --demo $(ARGS)

test: install
	$(PYTEST) -m 'not ($(SLOW))' $(ARGS)

test-slow: install
	$(PYTEST) -m '$(SLOW)' $(ARGS)

test-all: install
	$(PYTEST) $(ARGS)

check: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run --settings tests.settings

bench: install
	$(BIN)/python -m tests.benchmarks $(ARGS)

# Pins the newest versions that pyproject.toml allows.
lock:
	rm -rf .venv
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	$(BIN)/python -m pip freeze --exclude-editable > requirements.lock

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: $(INPUTS) | $(BIN)/python
	$(PIP) --editable '.[ocr]'
	touch $@

.venv/installed-dev: $(INPUTS) | $(BIN)/python
	$(PIP) --editable '.[dev]'
	touch $@ .venv/installed
