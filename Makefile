PYTHON ?= python3
BIN = .venv/bin

.PHONY: demo test manual lint

demo: .venv/with-run
	$(BIN)/hullwise plan examples/floating-unit.yaml

test: .venv/with-test
	$(BIN)/pytest -n auto

# Every command of the manual, with the slow ones that `make test` only parses.
manual: .venv/with-test
	HULLWISE_WHOLE_MANUAL=1 $(BIN)/pytest -n auto tests/test_docs.py

lint: .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/with-run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
