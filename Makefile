# Each target does its own set-up.
#
#   make test              in .venv, on the passagemath wheels
#   make test SAGE=sage    with your Sage; what it lacks goes to .deps, and Sage itself is left as it is

SAGE ?=
PYTHON ?= python3
PYTEST_ARGS ?=
DOCTEST_ARGS ?=
INSTALLS ?=
JOBS ?= 2

ifeq ($(strip $(SAGE)),)
PY := .venv/bin/python
RUN_SETUP := venv
TEST_SETUP := venv
LINT_SETUP := venv
DOCS_SETUP := venv
else
PY := $(PYTHON) -m sage_package.sage_python "$(SAGE)"
RUN_SETUP := run-deps
TEST_SETUP := test-deps
LINT_SETUP := lint-deps
DOCS_SETUP := docs-deps
endif

.PHONY: help venv build run test test-install benchmark docs docs-deps pytest doctest lint clean run-deps test-deps lint-deps
.NOTPARALLEL:

help:
	@echo "make run       factor some operators (examples/demo.py)"
	@echo "make test      make pytest, then make doctest"
	@echo "make pytest    the tests in tests/; PYTEST_ARGS='-k NAME' selects some, JOBS=0 uses one process"
	@echo "make doctest   the Sage doctests; DOCTEST_ARGS='FILE ...' selects some"
	@echo "make test-install  each way to install, in a temporary folder; INSTALLS='wheel sdist' selects some"
	@echo "make benchmark  time us beside our peers; BENCHMARK_ARGS=--help lists the options"
	@echo "make docs      the manual, in build/html"
	@echo "make lint      ruff, mypy and the order of the layers"
	@echo "make build     compile the kernels in place"
	@echo "make venv      create .venv, with the passagemath wheels and this checkout"
	@echo "make clean     remove build products and caches"
	@echo "Add SAGE=/path/to/sage to use your own Sage instead of .venv."

venv: .venv/.installed

.venv/.installed: pyproject.toml setup.py
	test -x .venv/bin/pip || $(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --disable-pip-version-check --editable ".[passagemath,dev]"
	touch $@

run-deps:
	$(PY) -m sage_package.requirements "python-flint>=0.9" psutil tqdm "setuptools>=64"

test-deps:
	$(PY) -m sage_package.requirements pytest matplotlib

docs-deps:
	$(PY) -m sage_package.requirements sphinx

lint-deps:
	$(PY) -m sage_package.requirements ruff mypy import-linter

build: $(RUN_SETUP)
	$(PY) setup.py --quiet build_ext --inplace

run: build
	$(PY) examples/demo.py

test: pytest doctest

pytest: build $(TEST_SETUP)
	$(PY) -m pytest $$($(PY) -c 'import xdist' 2>/dev/null && echo --numprocesses=$(JOBS)) $(PYTEST_ARGS)

doctest: build
	$(PY) -m sage_package.doctests $(DOCTEST_ARGS)

test-install:
	$(PYTHON) -m sage_package.installs --sage "$(or $(strip $(SAGE)),sage)" $(INSTALLS)

benchmark: build $(TEST_SETUP)
	$(PY) -m benchmarks $(BENCHMARK_ARGS)

docs: build $(DOCS_SETUP)
	$(PY) -m sphinx -q -W --keep-going -b html docs build/html

lint: $(LINT_SETUP)
	$(PY) -m ruff check .
	$(PY) -c 'from importlinter.cli import lint_imports_command; lint_imports_command()' --no-cache
	$(PY) -m mypy ore_factor sage_package benchmarks

clean:
	rm -rf build dist *.egg-info .mypy_cache .pytest_cache .ruff_cache
	find ore_factor -name '*.so' -delete
	find . -name '.?*' -prune -o -name __pycache__ -prune -exec rm -rf {} +
