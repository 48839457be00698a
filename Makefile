PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
NPM := npm --prefix clients/typescript --silent
HAS_NODE := $(shell command -v npm)
PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadfile

# These wait for servers to fail, for Prometheus or for a browser, or play many made-up days.
SLOW := tests/faults tests/monitoring tests/console tests/tools/simulator tests/tools/demo \
	tests/api/test_schemathesis.py tests/test_docs.py

# Each target installs only what it needs, and leaves one of these stamps.
FOR_SERVING := .venv/.for-serving
FOR_COMMANDS := .venv/.for-commands
FOR_DEVELOPING := .venv/.installed
FOR_TYPESCRIPT := clients/typescript/node_modules/.installed

.PHONY: run install demo test test-slow loadtest lint format types

run: $(FOR_SERVING)  ## Serve on 127.0.0.1:8000; pass flags as ARGS="--port 9000"
	$(BIN)/python -m worthit $(ARGS)

install: $(FOR_COMMANDS)  ## Set up every command of .venv/bin/worthit

demo: $(FOR_COMMANDS)  ## Play a made-up fleet through a throwaway service, and serve its console
	$(BIN)/worthit demo $(ARGS)

test: $(FOR_DEVELOPING) $(if $(HAS_NODE),$(FOR_TYPESCRIPT))
	$(PYTEST) $(addprefix --ignore=,$(SLOW)) $(ARGS)

test-slow: $(FOR_DEVELOPING) $(if $(HAS_NODE),$(FOR_TYPESCRIPT))
	$(PYTEST) $(SLOW) $(ARGS)

loadtest: $(FOR_DEVELOPING)  ## Needs wrk; choose experiments as ARGS="speed growth soak"
	$(BIN)/python -m loadtest.throughput $(ARGS)

lint: $(FOR_DEVELOPING) $(if $(HAS_NODE),$(FOR_TYPESCRIPT))
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(if $(HAS_NODE),$(NPM) run lint,@echo "Node is not installed, so the TypeScript is not checked")

format: $(FOR_DEVELOPING) $(if $(HAS_NODE),$(FOR_TYPESCRIPT))
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .
	$(if $(HAS_NODE),$(NPM) run format)

types: $(FOR_SERVING) $(FOR_TYPESCRIPT)  ## Regenerate the TypeScript types after changing the API
	$(BIN)/python clients/typescript/generate.py

$(BIN)/pip:
	$(PYTHON) -m venv .venv

$(FOR_SERVING): pyproject.toml constraints.txt service/requirements.txt | $(BIN)/pip
	$(PIP) --requirement service/requirements.txt
	$(PIP) --no-deps --editable .
	touch $@

$(FOR_COMMANDS): pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) --editable .
	touch $@ $(FOR_SERVING)

$(FOR_DEVELOPING): pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) --editable '.[dev]'
	touch $@ $(FOR_COMMANDS) $(FOR_SERVING)

$(FOR_TYPESCRIPT): clients/typescript/package.json
	npm --prefix clients/typescript install --no-audit --no-fund --loglevel error
	touch $@
