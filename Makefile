PYTHON ?= $(shell command -v python3.11 || command -v python3)
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL ?= $(BIN)/python -m pip install --quiet --no-compile

.PHONY: book test lab pdf lint simulations bench clean

book: $(VENV)/.installed  ## Run every chapter and build _build/html
	$(BIN)/jupyter-book build . --all --warningiserror --keep-going

test: $(VENV)/.installed  ## Unit tests, docstring examples and every chapter
	$(BIN)/pytest -n auto

lab: $(VENV)/.lab  ## Open the chapters as live notebooks
	$(BIN)/jupyter-lab --config=book/_lab/server.py $(LAB_OPTIONS)

pdf: book  ## The whole book as _build/lackoffit.pdf; needs Chromium
	$(BIN)/python book/_tools/pdf.py

lint: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check src tests benchmarks book/_tools
	$(BIN)/mypy

simulations: $(VENV)/.installed  ## The long studies of level and power
	$(BIN)/pytest -n auto -m slow -rP tests

bench: $(VENV)/.installed  ## Speed, as ratios within one run; then growth and memory
	$(INSTALL) --editable ".[bench]"
	$(BIN)/python -m benchmarks
	$(BIN)/python -m benchmarks.growth

clean:
	rm -rf _build

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) --editable ".[book,dev]"
	touch $@

$(VENV)/.lab: $(VENV)/.installed
	$(INSTALL) --editable ".[lab]"
	touch $@
