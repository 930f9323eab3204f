PYTHON ?= python3
BIN := .venv/bin
UV := $(BIN)/uv
INSTALL := $(UV) pip install --quiet --python $(BIN)/python
PACKAGES := actuarial cli flows schemas sql tasks

.PHONY: setup demo test lint docs bench lock

setup: .venv/installed

$(UV):
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv==0.13.15

.venv/installed: pyproject.toml requirements.lock | $(UV)
	$(INSTALL) --compile-bytecode --requirement requirements.lock
	$(INSTALL) --no-deps --editable .
	touch $@

# The oldest client that reporting.duckdb must open in. It has wheels up to Python 3.13.
.venv/duckdb-1.1: | $(UV)
	$(INSTALL) --only-binary :all: --target $@ duckdb==1.1.3 || echo "No DuckDB 1.1 for this Python: its test is skipped."

demo: setup
	$(BIN)/lifeval demo

# Where PYTHONDONTWRITEBYTECODE is set, every process that a test starts would compile the source again.
# Many tests wait for a server, so a third worker keeps two cores busy.
test: setup .venv/duckdb-1.1
	$(BIN)/python -m compileall -q $(PACKAGES)
	$(BIN)/pytest --numprocesses 3 --dist worksteal

# mypy needs the folders under the names they are installed as.
lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/mypy/lifeval
	for package in $(PACKAGES); do ln -sfn ../../../$$package build/mypy/lifeval/$$package; done
	MYPYPATH=build/mypy $(BIN)/mypy --strict -p lifeval
	$(BIN)/lint-imports --no-logo

docs: setup
	PYTHONPATH=tests $(BIN)/python -m support.warnings_page

bench: setup
	$(BIN)/python -m benchmarks

lock: | $(UV)
	$(UV) pip compile --quiet --universal --python-version 3.11 --all-extras --group dev --group bench --no-annotate \
		--custom-compile-command "make lock" pyproject.toml --output-file requirements.lock
