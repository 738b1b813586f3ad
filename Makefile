PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal $(FLAGS)

.PHONY: demo test test-slow lint docs wheel

demo: .venv/installed
	$(BIN)/rcsp example day-200 -o .venv/day-200.json
	$(BIN)/rcsp solve .venv/day-200.json

test: .venv/installed-dev
	$(PYTEST)

test-slow: .venv/installed-dev
	$(PYTEST) -m slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-dev
	rm -rf build/pages
	mkdir -p build/pages/benchmarks
	cp -R README.md CHANGELOG.md CONTRIBUTING.md LICENSE docs examples build/pages
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/jupyter nbconvert --log-level WARN --execute \
		--to markdown build/pages/examples/*.ipynb
	perl -pi -e 's/\.ipynb\)/.md)/g' build/pages/*.md build/pages/docs/*.md
	cp -R benchmarks/results benchmarks/README.md build/pages/benchmarks
	$(BIN)/mkdocs build

wheel: .venv/installed-dev
	$(BIN)/python -P tools/wheel.py

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile -e .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile -e '.[dev]'
	touch $@ .venv/installed
