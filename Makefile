# Each target makes the virtual environment that it needs. Python 3.11 or later is the only prerequisite.
PYTHON ?= python3
# `make test EXTRAS=gap` also runs the checks against GAP (a 650 MB download).
EXTRAS ?=
comma := ,
TEST_EXTRAS := test$(if $(EXTRAS),$(comma)$(EXTRAS))
TEST_STAMP := .venv-test/installed-$(TEST_EXTRAS)

.PHONY: census test benchmarks results

census: .venv/installed
	.venv/bin/cgw run sweep-80 --store sweep-80.zarr

test: $(TEST_STAMP)
	.venv-test/bin/ruff check .
	.venv-test/bin/ruff format --check .
	.venv-test/bin/mypy
	.venv-test/bin/pytest --numprocesses 2 --dist loadgroup

benchmarks: .venv-test/installed-test,gap
	.venv-test/bin/python -m benchmarks $(ONLY)

results: .venv/installed
	.venv/bin/python scripts/build_results.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --editable .
	touch $@

.venv-test/installed-%: pyproject.toml
	$(PYTHON) -m venv .venv-test
	.venv-test/bin/pip install --quiet --editable '.[$*]'
	touch $@
