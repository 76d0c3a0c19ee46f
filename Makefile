# Everything these targets install goes into .tools/, inside the checkout.
# Delete that folder to start afresh.

INSTALL := sh .workspace/install.sh
RUN     := sh .workspace/run.sh

# make notebooks NOTEBOOKS=notebooks/ch2-greediness.ipynb reruns just that one.
NOTEBOOKS ?= notebooks
# make lab LABFLAGS='--no-browser --port=8899' passes options to JupyterLab.
LABFLAGS ?=

.PHONY: help lab test notebooks lint browser-test setup

help: ## List the targets
	@awk -F':.*## ' '/^[a-z-]+:.*## / { printf "make %-14s%s\n", $$1, $$2 }' Makefile

lab: setup ## Open the first notebook in JupyterLab
	@$(RUN) python -m jupyterlab $(LABFLAGS)

test: setup ## Run the Go tests and every notebook, changing no file
	go test ./...
	@$(RUN) python .workspace/notebooks.py $(NOTEBOOKS)

notebooks: setup ## Rerun the notebooks in place and rewrite figures/
	@$(RUN) python .workspace/notebooks.py --write $(NOTEBOOKS)

lint: ## Check the Go code and the workspace's scripts
	@$(INSTALL) golangci-lint jupyter checkers
	@echo gofmt; unformatted=$$(gofmt -l */) && [ -z "$$unformatted" ] || \
		{ echo "run gofmt -w on:" $$unformatted; exit 1; }
	go vet ./...
	$(RUN) golangci-lint run
	$(RUN) python -m ruff check --no-cache .workspace
	$(RUN) python -m ruff format --no-cache --check .workspace
	$(RUN) python -m mypy --strict --cache-dir=.tools/mypy .workspace/*.py
	$(RUN) shellcheck .ci/run .workspace/*.sh

browser-test: setup ## Drive JupyterLab in headless Chromium; screenshots go to .tools/screenshots
	@$(INSTALL) checkers
	@$(RUN) python .workspace/browser_test.py

setup: ## Install JupyterLab and the Go kernel, after which lab and test work offline
	@$(INSTALL) jupyter kernel packages
