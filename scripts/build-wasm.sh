#!/bin/sh
# Builds the WASM modules and their glue into client-wasm/generated: all, or those named.
set -eu
cd "$(dirname "$0")/.."
out=client-wasm/generated
built=target/wasm/wasm32-unknown-unknown/wasm

# module NAME CRATE WASM_OPT_LEVEL [CARGO_FLAGS…]
module() {
    name=$1 crate=$2 level=$3
    shift 3
    scripts/wasm-cargo.sh build --profile wasm -p "$crate" "$@"
    file=$built/$(echo "$crate" | tr - _).wasm
    sum=$(cksum <"$file")
    if [ -f "$out/${name}_bg.wasm" ] && [ "$sum" = "$(cat "$built/$name.sum" 2>/dev/null)" ]; then
        return
    fi
    target/wasm/debug/rimfrost-bindgen "$file" "$built/glue" "$name"
    if [ "$level" != none ]; then
        node_modules/.bin/wasm-opt "$level" "$built/glue/${name}_bg.wasm" -o "$built/glue/${name}_bg.wasm"
    fi
    mv "$built/glue/$name.js" "$built/glue/$name.d.ts" "$built/glue/${name}_bg.wasm" $out
    echo "$sum" >"$built/$name.sum"
}

mkdir -p $out target/wasm
# Two builds at once would take each other's files.
exec 9>target/wasm/build.lock
! command -v flock >/dev/null || flock 9
env -u CARGO_ENCODED_RUSTFLAGS -u CARGO_BUILD_TARGET cargo build -p rimfrost-bindgen --target-dir target/wasm
[ $# -gt 0 ] || set -- kdf door engine core meter transfer
for wanted; do
    case $wanted in
    kdf) module kdf rimfrost-kdf-wasm -O3 ;;
    door | engine) module "$wanted" rimfrost-client-wasm -O2 --features "$wanted" ;;
    # Loaded only where they are used, so not worth the time that wasm-opt takes.
    *) module "vault_$wanted" rimfrost-vault-wasm none --features "$wanted" ;;
    esac
done
