# Each target makes its own virtual environment in .venv, if it is missing or out of date.
PYTHON ?= python3
ifeq ($(OS),Windows_NT)
BIN := .venv/Scripts
else
BIN := .venv/bin
endif
READY := .venv/.ready

.PHONY: demo test lint mutate check-wheel schemas

$(READY): pyproject.toml
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('spectraseal needs Python 3.11 or later. Try: make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	@$(BIN)/python -c "open('$(READY)', 'w').close()"

demo: $(READY)
	@$(BIN)/python -c "import shutil; shutil.rmtree('demo-output', ignore_errors=True)"
	$(BIN)/spectraseal demo demo-output --sequence

test: $(READY)
	$(BIN)/python -m pytest -q -n auto --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/biome ci --error-on-warnings
	$(BIN)/mypy
	$(BIN)/lint-imports

# To mutate one file: make mutate ONLY=conclusions/support.py
mutate: $(READY)
	$(BIN)/python -m pip install --quiet --editable ".[mutate]"
	$(BIN)/python -m tests.mutation $(ONLY)

check-wheel: $(READY)
	$(BIN)/python .ci/check_wheel.py

schemas: $(READY)
	$(BIN)/python -m spectraseal.casework.schemas
