# Each target sets up .venv by itself. To choose the Python: make run PYTHON=python3.12
PYTHON ?= python3
BIN := .venv/bin
BENCHMARKS := published speed responsiveness workers cluster workshop decide questions coverage \
	limits simulations costly stages population bilevel studies regret soak

.PHONY: run test lint benchmarks benchmarks-tiny
.NOTPARALLEL:

# The tests start many interpreters, and each would compile the whole package again.
unexport PYTHONDONTWRITEBYTECODE

run: .venv/.run-installed
	$(BIN)/mosa app $(ARGS)

test: .venv/.dev-installed
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: .venv/.dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Every benchmark runs, even after one has missed its target.
benchmarks: .venv/.simopt-installed
	@missed=; for name in $(BENCHMARKS); do \
		echo "== python -m benchmarks.$$name"; \
		$(BIN)/python -m benchmarks.$$name || missed="$$missed $$name"; \
	done; test -z "$$missed" || { echo "Missed or failed:$$missed"; exit 1; }

# Each at its least size, to show that it still runs. No target is judged.
benchmarks-tiny: .venv/.dev-installed
	$(BIN)/python -m benchmarks.tiny_runs $(BENCHMARKS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or newer is needed. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

# pip would compile on one core, and the libraries' own tests too. A failure here is harmless.
COMPILE = $(BIN)/python -m compileall -qq -j 0 -x /tests/ .venv/lib || true

# A stamp is written last, so an interrupted install is tried again.
.venv/.run-installed: requirements.txt pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --no-compile -r requirements.txt -e .
	@$(COMPILE)
	@touch $@

.venv/.dev-installed: requirements-dev.txt .venv/.run-installed
	$(BIN)/python -m pip install --no-compile -r requirements-dev.txt
	@$(COMPILE)
	@touch $@

.venv/.simopt-installed: requirements-simopt.txt .venv/.dev-installed
	$(BIN)/python -m pip install --no-deps -r requirements-simopt.txt
	@touch $@
