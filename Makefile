PYTHON ?= python3
PORT ?= 5006
BIN := .venv/bin
# Each of the two processes has one core, which BLAS's threads would fight over.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist worksteal
export DENO_NO_UPDATE_CHECK := 1

.PHONY: serve test test-long lint wheel paper bench verdict pictures

serve: .venv/.product
	$(BIN)/ergoscope serve --port $(PORT)

test: .venv/.dev
	-$(BIN)/python -m scripts.chromium
	$(PYTEST) -m 'not long'

test-long: .venv/.dev
	-$(BIN)/python -m scripts.chromium
	-$(BIN)/python -m scripts.nginx
	$(PYTEST) -m long

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/deno fmt --check
	$(BIN)/deno lint
	$(BIN)/deno check --no-remote --no-npm app/web

wheel: .venv/.dev
	$(BIN)/python -m scripts.chromium
	$(BIN)/python -m scripts.check_install wheel

paper: .venv/.dev
	$(BIN)/python -m scripts.paper

bench: .venv/.bench
	$(BIN)/python -m scripts.chromium
	$(BIN)/python -m benchmarks.kernels
	$(BIN)/python -m benchmarks.growth
	$(BIN)/python -m benchmarks.updates
	$(BIN)/python -m benchmarks.physics
	$(BIN)/python -m benchmarks.force
	$(BIN)/python -m benchmarks.formulas
	$(BIN)/python -m benchmarks.halving
	$(BIN)/python -m benchmarks.against_release
	$(BIN)/python -m benchmarks.check
	$(BIN)/python -m benchmarks.page
	$(BIN)/python -m benchmarks.smoothness
	$(BIN)/python -m benchmarks.classroom
	$(BIN)/python -m benchmarks.publishing cold

verdict: .venv/.dev
	$(BIN)/python -m benchmarks.error_bars
	$(BIN)/python -m benchmarks.verdict
	$(BIN)/python -m benchmarks.traps
	$(BIN)/python -m benchmarks.verdict_over_time
	$(BIN)/python -m benchmarks.zero_step
	$(BIN)/python -m benchmarks.stopping
	$(BIN)/python -m benchmarks.advised_runs 3 4

pictures: .venv/.dev
	$(BIN)/python -m scripts.chromium
	$(BIN)/python -m scripts.thumbnails
	$(BIN)/python -m scripts.pictures

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/.product

.venv/.bench: .venv/.dev
	$(BIN)/pip install --quiet --editable '.[bench]'
	touch $@
