# `make demo` and `make test` need only Python and pip: they build .venv first.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint benchmarks clean

demo: $(VENV)/.installed
	$(BIN)/partlll solve data/sparse.cnf --split random --seed 1 -o $(VENV)/model.txt; test $$? -eq 10
	$(BIN)/partlll edgecolor data/network.txt --eps 0.3 --seed 1 -o $(VENV)/colors.tsv

# Compiling first keeps the tests' processes from waiting for one another. The tests take the fast
# path even with a Numba or a platform that is new to us, since that is how it comes to be tested.
test: export PARTLLL_KERNELS ?= fast
test: $(VENV)/.dev
	$(BIN)/partlll compile --quiet
	$(BIN)/pytest -n 2

# mypy and import-linter cannot follow the mapping of cli/ and formats/ into the package, so they
# read the wheel.
lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build
	$(BIN)/pip wheel --quiet --no-deps --wheel-dir build/wheel .
	$(BIN)/python -m zipfile -e build/wheel/*.whl build/unpacked
	cp -r benchmarks pyproject.toml build/unpacked/
	cd build/unpacked && $(abspath $(BIN))/mypy partlll benchmarks
	cd build/unpacked && $(abspath $(BIN))/lint-imports --no-cache

benchmarks: $(VENV)/.dev
	$(BIN)/python -m benchmarks

clean:
	rm -rf $(VENV) build benchmarks/work *.egg-info

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
