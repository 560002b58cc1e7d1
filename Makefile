PYTHON ?= python3
BIN := .venv/bin
SOURCES := pyproject.toml setup.py $(shell find bcetools -name '*.py' -o -name '*.css' -o -name '*.js') $(shell find bcetools -type d ! -name __pycache__)

.PHONY: demo test lint manuals install wheel clean

demo: install
	$(BIN)/bce-solve -v examples/instances/clustered50.txt | $(BIN)/bce-report

# `pytest`, not `python -m pytest`, which would import the checkout instead of the compiled package.
test: install
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy bcetools

# The man pages, the shell completions and the JSON Schema.
manuals: install
	$(BIN)/python man/generator

install: .venv/installed

# A manylinux wheel in dist/, for this Python and for systems whose C library is no older than it needs.
wheel: install
	$(BIN)/pip install --quiet 'auditwheel>=6,<7' patchelf
	rm -rf dist
	PATH="$(abspath $(BIN)):$$PATH" auditwheel repair --strip --wheel-dir dist .venv/wheel/*.whl

# Any edit rebuilds from scratch, so that an old build cannot hide it. Only the libraries in build/cache
# are kept, each under a digest of its C.
.venv/installed: $(SOURCES)
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	rm -rf .venv/wheel *.egg-info $(filter-out build/cache,$(wildcard build/*))
	$(BIN)/pip wheel --quiet --no-deps --wheel-dir .venv/wheel .
	$(BIN)/pip install --quiet --no-deps --force-reinstall .venv/wheel/*.whl
	$(BIN)/pip install --quiet "$$(echo .venv/wheel/*.whl)[dev,cluster]"
	touch $@

clean:
	rm -rf .venv build dist *.egg-info
