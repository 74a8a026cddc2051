PYTHON ?= python3
BIN := .venv/bin

.PHONY: quick all docs site test lint benchmarks

quick: .venv/run.installed
	$(BIN)/vsense run

all: .venv/all.installed
	$(BIN)/vsense run config/studies/*.yaml
	$(BIN)/vsense claims

docs: all
	$(BIN)/python docs/check_figures.py
	$(BIN)/python docs/reference.py
	$(BIN)/python docs/published.py
	$(BIN)/python docs/pictures/templates.py
	$(BIN)/python docs/gallery.py results

site: .venv/site.installed
	$(BIN)/mkdocs build --strict
	@echo "The manual is in site/index.html"

test: .venv/test.installed
	$(BIN)/pytest -n auto --dist worksteal

lint: .venv/lint.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

benchmarks: .venv/test.installed
	status=0; for script in benchmarks/[!_]*.py; do $(BIN)/python $$script || status=1; done; exit $$status

$(BIN)/pip:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "vsense needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv .venv

.venv/%.installed: pyproject.toml envs/requirements.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint envs/requirements.txt --editable '.$(if $(filter run,$*),,[$*])'
	touch $@
