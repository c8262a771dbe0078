PYTHON ?= python3
VENV ?= .venv
BIN = $(abspath $(VENV))/bin
INSTALL = pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: run test lint check-install check-lowest benchmark-tools

run: $(VENV)/.run
	$(BIN)/och $(ARGS)

# Three workers even on two cores, since the browser tests spend much of their time waiting.
# Each keeps to one thread: pools of them would only spin against each other.
test: $(VENV)/.dev
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 3 --dist loadfile $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

# Installs a wheel, then the last commit by its git URL, away from the checkout, and opens each in a browser.
check-install: $(VENV)/.dev
	set -e; away=$$(mktemp -d); trap 'rm -rf "$$away"' EXIT; \
	$(BIN)/python -m build --outdir "$$away/dist" >/dev/null; \
	$(PYTHON) -m venv "$$away/venv"; \
	for source in "$$away"/dist/*.whl "git+file://$(CURDIR)"; do \
		"$$away"/venv/bin/$(INSTALL) "$$source"; \
		OCH_COMMAND="$$away/venv/bin/och" $(BIN)/pytest --quiet tests/browser/test_first_screen.py; \
		"$$away"/venv/bin/pip uninstall --quiet --yes och-dashboard; \
	done

# Installs the lowest version of each dependency that pyproject.toml allows, and runs the tests that use each most.
LOWEST_TESTS = tests/core/reading tests/core/storage tests/core/building/test_file.py \
	tests/core/estimators/test_paper_methods.py tests/dashboard/test_command.py tests/dashboard/test_server.py \
	tests/dashboard/test_pages.py tests/dashboard/test_command_registries.py
check-lowest:
	set -e; away=$$(mktemp -d); trap 'rm -rf "$$away"' EXIT; \
	sed -n '/^dependencies/,/^]/s/^ *"\(.*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > "$$away/lowest.txt"; \
	$(PYTHON) -m venv "$$away/venv"; \
	"$$away"/venv/bin/pip install --quiet --no-compile -r "$$away/lowest.txt" hypothesis openpyxl pytest xlwt; \
	PYTHONPATH="$(CURDIR)" "$$away"/venv/bin/python -m pytest --quiet $(LOWEST_TESTS) $(ARGS)

benchmark-tools: $(VENV)/.benchmark

$(VENV)/.run: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	@echo "Installing into $(VENV). This takes a minute or two, once."
	$(BIN)/$(INSTALL) --editable .
	touch $@

$(VENV)/.dev $(VENV)/.benchmark: $(VENV)/.%: $(VENV)/.run
	$(BIN)/$(INSTALL) --editable ".[$*]"
	touch $@
