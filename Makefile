PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: run demo test loadtest lint format

run: $(INSTALLED)  ## Serve on 127.0.0.1:8000; pass flags as ARGS="--port 9000"
	$(BIN)/worthit serve $(ARGS)

demo: $(INSTALLED)  ## Play a made-up fleet through a throwaway service, and serve its console
	$(BIN)/worthit demo $(ARGS)

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses 2 --dist loadfile $(ARGS)

loadtest: $(INSTALLED)  ## Needs wrk; choose experiments as ARGS="speed growth soak"
	$(BIN)/python -m loadtest.throughput $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(INSTALLED)
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
