# Everything these targets install goes into .tools/, inside the checkout.
# Delete that folder to start afresh.

# A go.work in a folder above the checkout is not ours.
export GOWORK := off

INSTALL := sh .workspace/install.sh
RUN     := sh .workspace/run.sh

# make notebooks NOTEBOOKS=notebooks/ch2-greediness.ipynb reruns just that one.
NOTEBOOKS ?= notebooks
# make released-test RELEASED=file runs just that one.
RELEASED ?= .workspace/released
# make lab LABFLAGS='--no-browser --port=8899' passes options to JupyterLab.
LABFLAGS ?=
# make bench MODELS=folder BENCHFLAGS='-cap 20s -cpu'; see docs/benchmarks.md.
MODELS ?=
BENCHFLAGS ?=
# make bench IPOPT=cyipopt takes the build of Ipopt with a tuned OpenBLAS.
IPOPT ?= casadi

.PHONY: help lab test notebooks lint bench browser-test pyomo-test released-test setup

help: ## List the targets
	@awk -F':.*## ' '/^[a-z-]+:.*## / { printf "make %-14s%s\n", $$1, $$2 }' Makefile

lab: setup ## Open the first notebook in JupyterLab
	@$(INSTALL) completion
	@$(RUN) python -m jupyterlab $(LABFLAGS)

test: setup ## Run the Go tests and every notebook, changing no file
	PATH="$$PWD/.tools/bin:$$PATH" go test ./...
	@$(INSTALL) completion
	@$(RUN) python .workspace/kernel_test.py
	@$(RUN) python .workspace/notebooks.py $(NOTEBOOKS)

notebooks: setup ## Rerun the notebooks in place and rewrite figures/
	@$(RUN) python .workspace/notebooks.py --write $(NOTEBOOKS)

lint: ## Check the Go code and the workspace's scripts
	@$(INSTALL) golangci-lint jupyter checkers
	@echo gofmt; unformatted=$$(gofmt -l */ .workspace) && [ -z "$$unformatted" ] || \
		{ echo "run gofmt -w on:" $$unformatted; exit 1; }
	go vet ./...
	$(RUN) golangci-lint run
	$(RUN) python -m ruff check --no-cache .workspace
	$(RUN) python -m ruff format --no-cache --check .workspace
	$(RUN) python -m mypy --strict --cache-dir=.tools/mypy .workspace/*.py
	$(RUN) shellcheck .ci/run .workspace/*.sh

bench: ## Time the default method beside Ipopt, on the catalogue or on MODELS
	@IPOPT=$(IPOPT) sh .workspace/ipopt.sh go run -tags peerbench ./cmd/peerbench $(BENCHFLAGS) $(MODELS)

browser-test: setup ## Drive JupyterLab in headless Chromium; screenshots go to .tools/screenshots
	@$(INSTALL) checkers
	@$(RUN) python .workspace/browser_test.py
	@$(RUN) python -B .workspace/sliders_test.py

released-test: setup ## Run the code of the first release's notebooks
	@$(RUN) python .workspace/notebooks.py $(RELEASED)

pyomo-test: ## Build auglag and drive it from Pyomo
	@$(INSTALL) jupyter pyomo
	@folder=$$(mktemp -d) && trap 'rm -rf "$$folder"' EXIT && go build -o "$$folder" ./cmd/auglag && \
		PATH="$$folder:$$PATH" $(RUN) python .workspace/pyomo_test.py

setup: ## Install JupyterLab, the Go kernel and POUNCE, after which lab and test work offline
	@$(INSTALL) jupyter pounce kernel packages
