export PATH := $(CURDIR)/target/tools/node_modules/.bin:$(PATH):/usr/sbin
# The scripts and tests look for what is built in target/.
export CARGO_TARGET_DIR := $(CURDIR)/target

WASM_CRATES = -p rimfrost-client-wasm -p rimfrost-kdf-wasm -p rimfrost-vault-wasm
IMAGE = localhost/rimfrost:latest
# Cargo finds the cores by itself, and cannot reach make's job server.
ALONE = MAKEFLAGS= MFLAGS=
# Clippy lints as it compiles, with warnings denied. That spares a second pass over the dependencies.
CARGO_LINTING = $(ALONE) RUSTC_WORKSPACE_WRAPPER=clippy-driver CLIPPY_ARGS=-Dwarnings cargo

# $(call static,CRATE,PROGRAM) links only the program anew, so dependencies are built once.
static = cargo rustc --locked --release -p $(1) --bin $(2) -- -C target-feature=+crt-static \
	&& install -D target/release/$(2) target/static/$(2)

.PHONY: run build test bench dist image crates check-packages check-release check-s3
.PHONY: types check-types
.PHONY: setup setup-test web static-server static-cli build-early build-tests lint test-rust test-browser

# A server on loopback with open sign-ups. Its data is in ./data.
run: web
	cargo build --release -p rimfrost-server
	target/release/rimfrost-server serve --listen $(or $(RIMFROST_LISTEN),127.0.0.1:8080) \
		--data-dir "$(or $(RIMFROST_DATA_DIR),data)" --signups open

# target/release/rimfrost-server and target/release/rimfrost. One at a time, so that the server
# does not get the client's features.
build: web
	cargo build --release -p rimfrost-server
	cargo build --release -p rimfrost-cli

test: setup
	$(MAKE) -j3 -o setup setup-test build-tests
	$(MAKE) -j2 -o web -o build-tests test-rust lint check-types
	$(MAKE) -o build-tests test-browser

bench: setup-test build
	scripts/bench.sh

# An archive, a .deb and their checksums, in dist/.
dist: static-server static-cli
	packaging/dist.sh

image: static-server
	scripts/build-image.sh target/static/rimfrost-server $(IMAGE)

# target/package/*.crate. The server's holds the built app, which cargo counts as uncommitted.
crates: web
	cargo package --workspace --locked --allow-dirty

# Not a part of `test`, since it needs release builds.
check-packages: setup-test dist
	packaging/check.sh

# Not a part of `test`, since it builds the released commit too.
check-release: setup-test web
	scripts/build-release.sh
	$(CARGO_LINTING) build --workspace --bin rimfrost --bin rimfrost-server --test released_interface
	npx playwright test --config tests/release

# Not a part of `test`, since it needs SeaweedFS.
check-s3: setup-test web
	$(ALONE) RUSTC_WORKSPACE_WRAPPER=clippy-driver CLIPPY_ARGS=-Dwarnings scripts/check-s3.sh

setup:
	@scripts/setup.sh

setup-test:
	@scripts/setup.sh test

web: setup
	$(ALONE) scripts/build-web.sh

static-server: web
	$(call static,rimfrost-server,rimfrost-server)

static-cli: setup
	$(call static,rimfrost-cli,rimfrost)

# All that needs no web app, so that it can be built meanwhile.
build-early: setup
	$(CARGO_LINTING) build --workspace --bin rimfrost --test scheme

build-tests: web build-early
	$(CARGO_LINTING) build --workspace --all-targets

# The TypeScript that follows from Rust's types, in client-wasm/js/from-rust.
types: setup
	$(CARGO_LINTING) build --workspace --bin rimfrost-typescript
	scripts/typescript.sh

check-types: build-tests
	scripts/typescript.sh --check

lint: web
	cargo fmt --all --check
	$(ALONE) scripts/wasm-cargo.sh clippy --profile wasm $(WASM_CRATES) \
		--all-features -- -D warnings
	shellcheck -x scripts/*.sh packaging/*.sh packaging/deb/p*
	npx prettier --check --log-level warn .
	npx eslint .
	npm run check -w web -w tests

test-rust: build-tests
	$(CARGO_LINTING) test --workspace --no-fail-fast

test-browser: build-tests
	npm test -w tests
