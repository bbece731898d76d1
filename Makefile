# Each target sets up .venv first if need be. PYTHON names the interpreter: 3.11 or later.
PYTHON ?= $(shell for p in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$p -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$p && break; done)
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
# Twice the cores, for many tests spend most of their time waiting on a real process.
WORKERS ?= $(shell $(BIN)/python -c 'import os; print(min(2 * (os.cpu_count() or 1), 8))')
PURE_TESTS := $(addprefix tests/,engine messages reporting timetable link stepping_tables \
	commissioning offline drivers/jmri drivers/network_rail drivers/recordings drivers/simsig tui/model tui/panel)

# The tests start describer many times, and it would be compiled afresh for each.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test quick mutants lint

demo: .venv/installed
	$(BIN)/describer demo

test: .venv/installed-dev
	$(BIN)/python -m pytest --numprocesses $(WORKERS) --dist loadgroup

quick: .venv/installed-dev
	$(BIN)/python -m pytest -q -m "not slow" $(PURE_TESTS)

mutants: .venv/installed-dev
	$(INSTALL) mutmut
	$(BIN)/mutmut run
	$(BIN)/mutmut results

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/pyvenv.cfg:
	$(if $(PYTHON),,$(error describer needs Python 3.11 or later; name it with PYTHON=...))
	$(PYTHON) -m venv .venv

.venv/installed: .venv/pyvenv.cfg pyproject.toml constraints.txt
	@echo "Installing describer into .venv"
	$(INSTALL) -e .
	@touch $@

.venv/installed-dev: .venv/pyvenv.cfg pyproject.toml constraints.txt
	@echo "Installing describer and its test tools into .venv"
	$(INSTALL) -e ".[dev]"
	@touch $@ .venv/installed
