.PHONY: demo test test-unit test-python test-slow test-image corpus corpus-premises corpus-judge corpus-benchmark corpus-history corpus-port bench bench-sessions bench-serve bench-history docs lint typecheck build

SOURCES := $(shell find src -type f -o -type d) tsconfig.json package.json
PYTHON_TOOLS := $(CURDIR)/.python-tools

demo: build
	@scripts/set-up.sh
	bin/coqtainer.js extract examples/sorting
	@node examples/show-steps.js

test: build $(PYTHON_TOOLS)/ready
	@scripts/set-up.sh tests
	npx vitest run --project unit --project browser --project docker
	cd python && $(PYTHON_TOOLS)/bin/pytest

test-python: build $(PYTHON_TOOLS)/ready
	@scripts/set-up.sh
	cd python && $(PYTHON_TOOLS)/bin/pytest

# Three workers for two cores, since many of these tests wait for a child process or a timer.
test-unit: build
	@scripts/set-up.sh unit-tests
	npx vitest run --project unit --maxWorkers 3 --experimental.fsModuleCache

# What would take CI too long; docs/testing.md lists it.
test-slow: build
	@scripts/set-up.sh tests
	npx vitest run --project slow
	SLOW_TESTS=1 npx vitest run --project docker --testNamePattern '\(slow\)' $$(grep -rl support/slow.js test --include '*.test.ts')

# Extraction, sessions and `check` on the Coq of any image, such as IMAGE=coqorg/coq:8.15.
test-image: build
	@scripts/set-up.sh
	IMAGE=$(IMAGE) npx vitest run --project image

# All twelve real projects, each checked against `coqc -time`. `make test` has the small ones.
corpus: build
	@scripts/set-up.sh tests
	npx vitest run --project corpus all.corpus

# Premises and axioms of three projects against Coq's own answers, and split tactics on all twelve.
corpus-premises: build
	@scripts/set-up.sh tests
	npx vitest run --project corpus premises.corpus

# Scripts that `check` proves, put into their files for coqc and coqchk.
corpus-judge: build
	@scripts/set-up.sh tests
	npx vitest run --project corpus judge.corpus

# The nine projects for Coq 8.20 as a benchmark, which a copy of its folder must reproduce.
corpus-benchmark: build
	@scripts/set-up.sh tests
	npx vitest run --project corpus benchmark.corpus

# Three releases of stdpp as three commits, mined, with verdicts checked by the project's own build.
corpus-history: build
	@scripts/set-up.sh tests
	npx vitest run --project corpus history.corpus

# Each project on the next Coq that Debian has, with every broken proof confirmed by `check`.
corpus-port: build
	@scripts/set-up.sh tests
	npx vitest run --project corpus port.corpus

# What an extraction costs beside the plain build. PARTS names some of bench/cost.js's parts.
bench: build
	@scripts/set-up.sh
	node bench/cost.js $(PARTS)

bench-history: build
	@scripts/set-up.sh
	node bench/history.js

bench-sessions: build
	@scripts/set-up.sh
	node bench/sessions.js

# PARTS names some of bench/serve.js's parts. PROBLEMS is a file of tasks from `benchmark import`.
bench-serve: build
	@scripts/set-up.sh
	node bench/serve.js $(PARTS)

# The references of the commands and the library, the sample rows and the JSON Schemas.
docs: build
	node scripts/write-docs.js

lint: node_modules/.package-lock.json $(PYTHON_TOOLS)/ready
	npm run lint
	$(PYTHON_TOOLS)/bin/ruff check
	$(PYTHON_TOOLS)/bin/ruff format --check

typecheck: node_modules/.package-lock.json $(PYTHON_TOOLS)/ready
	npm run typecheck
	cd python && $(PYTHON_TOOLS)/bin/mypy

build: dist/index.js

dist/index.js: node_modules/.package-lock.json $(SOURCES)
	rm -rf dist
	npm run build

$(PYTHON_TOOLS)/ready: scripts/install-python-tools.sh
	scripts/install-python-tools.sh $(PYTHON_TOOLS)
	@touch $@

node_modules/.package-lock.json: package-lock.json
	@echo "Installing the npm packages" >&2
	npm ci --ignore-scripts
