# make              run the pipeline on the suite in params.yaml; SUITE=open picks another
# make STUDY=words  run one study, and keep the others' results
# make test         lint, types and tests; make lint and make pytest are its halves
# make paper        build reports/<suite>/paper.pdf from a finished report; needs TeX
# make verify       rerun, and compare with the results that git holds; status 1 if they differ
# make stale        name the studies whose results in reports/open are out of date
# make neural       run the neural examples on the open suite; installs PyTorch
# make dev          install the test tools and Dask too
# make ui           MLflow's UI, on loopback
# make bench        time the library beside its peers; writes reports/benchmarks.json

PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
DEV := .venv/dev
# Bytecode is written on first use, which spares thousands of modules that are never imported. Where
# the user's environment forbids that, it is written at once, on every core.
PIP := $(BIN)/python -m pip install --disable-pip-version-check -qq --no-deps --no-compile
# uv installs several times faster. It is given pip's index, and pip takes over if it fails.
UV := UV_DEFAULT_INDEX="$${UV_DEFAULT_INDEX:-$${PIP_INDEX_URL:-$$($(BIN)/pip config get global.index-url 2>/dev/null)}}" \
	uv pip install --python $(BIN)/python --quiet --no-deps
install = $(UV) $(1) 2>/dev/null || $(PIP) $(1)
COMPILE := $(if $(PYTHONDONTWRITEBYTECODE),$(BIN)/python -W ignore -m compileall -qq -j 0 -x /tests/ .venv/lib || true)

export PATH := $(CURDIR)/$(BIN):$(PATH)
export DVC_NO_ANALYTICS := true
export MLFLOW_DISABLE_TELEMETRY := true
unexport PYTHONDONTWRITEBYTECODE

.PHONY: all test lint pytest paper verify stale dev ui bench neural

all: $(READY) | .git
	@$(BIN)/python -m speechrepro.pipeline.make $(SUITE) $(if $(STUDY),--study $(STUDY))

test: $(DEV)
	@$(MAKE) --no-print-directory --jobs 2 lint pytest

lint: $(DEV)
	$(BIN)/python -m ruff check
	$(BIN)/python -m ruff format --check
	nice $(BIN)/python -m mypy

pytest: $(DEV)
	OMP_NUM_THREADS=1 $(BIN)/python -m pytest -q --numprocesses auto --dist loadscope --no-loadscope-reorder

paper: $(READY)
	@$(BIN)/python -m speechrepro.pipeline.article $(SUITE)

verify: $(READY)
	@$(BIN)/python -m speechrepro.pipeline.verify $(SUITE) $(if $(STUDY),--study $(STUDY))

stale: $(READY)
	@$(BIN)/python -m speechrepro.pipeline.stale $(SUITE)

neural: .venv/neural | .git
	@$(BIN)/python -m speechrepro.pipeline.guests $(or $(SUITE),open) examples/neural/systems.yaml

dev: $(DEV)

ui: $(READY)
	@$(BIN)/python -m speechrepro.tracking.ui $(PORT)

bench: $(DEV)
	$(BIN)/python -m benchmarks

# The stamp holds the project's path, since an environment does not survive a move.
ifneq ($(shell cat $(READY) 2>/dev/null),$(CURDIR))
.PHONY: $(READY)
MOVED := $(wildcard $(READY))
endif

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or newer is needed: try make PYTHON=python3.11")'
	@echo "Installing into .venv"
	@$(if $(MOVED),rm -rf .venv)
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@command -v uv >/dev/null || $(PIP) --only-binary uv uv || true
	@$(call install,--requirement requirements.lock --editable .)
	@$(COMPILE)
	@echo "Compiling the kernels"
	@$(BIN)/python -m speechrepro.pipeline.kernels
	@pwd -P > $@

$(DEV): $(READY) requirements-dev.lock
	@echo "Installing the test tools and Dask"
	@$(call install,--requirement requirements-dev.lock)
	@$(COMPILE)
	@touch $@

.venv/neural: $(READY) examples/neural/requirements.txt
	@echo "Installing PyTorch and transformers"
	@$(BIN)/python -m pip install --disable-pip-version-check -qq --constraint requirements.lock \
		--requirement examples/neural/requirements.txt
	@touch $@

# DVC needs a git repository, and its experiments need a commit. A downloaded archive has neither.
.git:
	GIT_DEFAULT_HASH=sha1 git init --quiet
	git add --all
	git -c user.name=speechrepro -c user.email=speechrepro@localhost -c commit.gpgsign=false \
		commit --quiet --message "Import speechrepro"
