#!/bin/sh
# Builds the released commit into target/released, once: both programs, the app and the npm package.
set -eu
cd "$(dirname "$0")/.."
. scripts/tools.sh

commit=40fd271
out=$PWD/target/released
[ "$(cat "$out/commit" 2>/dev/null)" != $commit ] || exit 0
git cat-file -e "$commit^{commit}" ||
    fail "this clone lacks the released commit, $commit. Run: git fetch --unshallow"

# A build that was cut off goes on where it stopped.
source=$PWD/target/released-$commit
mkdir -p "$source"
git archive $commit | tar -C "$source" -x
cd "$source"
# In one folder, cargo would take the release's crates for today's.
export CARGO_TARGET_DIR="$source/target"
scripts/build-web.sh
cargo build --locked --workspace --bin rimfrost --bin rimfrost-server

rm -rf "$out"
mkdir -p "$out"
cp target/debug/rimfrost target/debug/rimfrost-server "$out"
cp -R server/web-dist "$out/app"
tar -C "$out" -xf "$(npm pack --silent -w client-wasm)"
echo $commit >"$out/commit"
rm -rf "$source"
