#!/bin/sh
# Runs Rimfrost and its references in turn, on loopback. docs/benchmarks.md has the method.
set -eu
cd "$(dirname "$0")/.."

if [ ! -x target/references/bin/atuin-server ]; then
    echo "Installing atuin-server from crates.io into target/references"
    cargo install atuin-server --version 18.24.4 --locked --root target/references
fi

# As one workspace, so that the dependencies are built once.
cargo bench --workspace --bench speed --bench spaces --bench derivation

printf '\n| Work; reference | Rimfrost | Reference | Ratio |\n| --- | --- | --- | --- |\n'
log=target/bench-browser.log
RIMFROST_SERVER_BIN=$PWD/target/release/rimfrost-server npx playwright test -c tests/bench >$log 2>&1 || {
    cat $log
    exit 1
}
grep -o '| .* |$' $log
