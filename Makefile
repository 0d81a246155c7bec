# make              run the pipeline on the suite in params.yaml; SUITE=open picks another
# make test         lint, types and tests
# make ui           MLflow's UI, on loopback
# make bench        time the library beside its peers; writes reports/benchmarks.json

PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

export PATH := $(CURDIR)/$(BIN):$(PATH)
export DVC_NO_ANALYTICS := true
export MLFLOW_DISABLE_TELEMETRY := true

.PHONY: all test ui bench

all: $(READY) | .git
	@$(BIN)/python -m stages.make $(SUITE)

test: $(READY)
	$(BIN)/python -m ruff check
	$(BIN)/python -m ruff format --check
	$(BIN)/python -m mypy
	$(BIN)/python -m pytest -q

ui: $(READY)
	@$(BIN)/python -m stages.ui $(PORT)

bench: $(READY)
	$(BIN)/python -m benchmarks

# The stamp holds the project's path, since an environment does not survive a move.
ifneq ($(shell cat $(READY) 2>/dev/null),$(CURDIR))
.PHONY: $(READY)
MOVED := $(wildcard $(READY))
endif

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or newer is needed: try make PYTHON=python3.11")'
	$(if $(MOVED),rm -rf .venv)
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --disable-pip-version-check --progress-bar off --no-deps -r requirements.lock
	$(BIN)/python -m pip install --disable-pip-version-check --quiet --no-deps --editable .
	$(BIN)/python -m stages.warm
	@pwd -P > $@

# DVC needs a git repository, and its experiments need a commit. A downloaded archive has neither.
.git:
	git init --quiet
	git add --all
	git -c user.name=speechrepro -c user.email=speechrepro@localhost -c commit.gpgsign=false \
		commit --quiet --message "Import speechrepro"
