PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: run test docs

run: $(VENV)/.installed
	$(BIN)/evoframe run configs/spin_glass.yaml

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -n auto

docs: $(VENV)/.installed-dev
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[docs]"
	$(BIN)/python docs/generate.py
	$(BIN)/python docs/snippets.py
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env docs docs/_build

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[dev]"
	touch $@ $(VENV)/.installed
