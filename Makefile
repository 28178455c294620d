# Each target makes its own environment, in .venv or .venv-dev.
PYTHON ?= python3

.PHONY: report test check bench mutants manual soundness ecosystem

report: .venv/ready
	.venv/bin/errata report --out report

test: .venv-dev/ready
	.venv-dev/bin/pytest -q -n 2 --dist loadfile

check: .venv-dev/ready
	.venv-dev/bin/ruff check .
	.venv-dev/bin/ruff format --check .
	.venv-dev/bin/mypy
	.venv-dev/bin/lint-imports --no-cache

bench: .venv-dev/ready
	.venv-dev/bin/python -m tests.benchmarks.speed

mutants: .venv-dev/ready
	.venv-dev/bin/python -m tests.benchmarks.mutation
	.venv-dev/bin/python -m tests.benchmarks.mutation --slips omissions
	.venv-dev/bin/python -m tests.benchmarks.large_faults

soundness: .venv-dev/ready
	.venv-dev/bin/python -m tests.benchmarks.soundness --cases 5000
	.venv-dev/bin/python -m tests.benchmarks.soundness --cases 500 --family flows
	.venv-dev/bin/python -m tests.benchmarks.soundness --cases 500 --family routes

ecosystem: .venv-dev/ready
	$(if $(FOLDER),,$(error usage: make ecosystem FOLDER=DIR [SINCE=COMMIT] [FLAGS=--audit]))
	.venv-dev/bin/python -m tests.benchmarks.ecosystem "$(FOLDER)" --since "$(or $(SINCE),HEAD)" $(FLAGS)

manual: .venv-dev/ready
	.venv-dev/bin/python -m tests.manual.regenerate

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --disable-pip-version-check --editable .
	.venv/bin/python -m compileall -q errata verifier
	touch $@

.venv-dev/ready: pyproject.toml
	$(PYTHON) -m venv .venv-dev
	.venv-dev/bin/pip install --quiet --disable-pip-version-check --editable '.[cluster,test,lint]'
	.venv-dev/bin/python -m compileall -q errata verifier
	touch $@
