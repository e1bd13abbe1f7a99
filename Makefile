BIN := .venv/bin

.PHONY: run test bench soak

run:
	@scripts/setup.sh run
	@scripts/run.sh

test:
	@scripts/setup.sh test
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q -n auto --maxprocesses 4

bench:
	@scripts/setup.sh test
	PYTHONPATH=tests $(BIN)/python benchmarks/service.py
	PYTHONPATH=tests $(BIN)/python benchmarks/modes.py
	PYTHONPATH=tests $(BIN)/python benchmarks/halftone.py

soak:
	@scripts/setup.sh test
	PYTHONPATH=tests $(BIN)/python benchmarks/soak.py
