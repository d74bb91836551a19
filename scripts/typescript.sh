#!/bin/sh
# Writes client-wasm/js/from-rust with the built rimfrost-typescript. With --check, only compares.
set -eu
cd "$(dirname "$0")/.."
kept=client-wasm/js/from-rust

fresh=$(mktemp -d)
trap 'rm -rf "$fresh"' EXIT
target/debug/rimfrost-typescript "$fresh"
npx prettier --config package.json --ignore-path /dev/null --log-level warn --write "$fresh"/*.ts

if [ "${1:-}" != --check ]; then
    mkdir -p $kept
    cp "$fresh"/*.ts $kept
elif ! diff -ru $kept "$fresh"; then
    echo "error: $kept is behind the Rust types. Run: make types" >&2
    exit 1
fi
