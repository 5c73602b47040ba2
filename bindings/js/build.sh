#!/usr/bin/env bash
# Usage: bindings/js/build.sh [dev]
# Builds the package into wasm/ and dist/, and prints the module's size. `dev` does not optimise it.
set -euo pipefail
cd "$(dirname "$0")"

profile=${1:-wasm}
target=wasm32-unknown-unknown
built=${CARGO_TARGET_DIR:-$PWD/../target}

# Where Rust lacks the target and rustup cannot add it, conda-forge has a compiler with it.
compiler=${RUSTC:-rustc}
if [ ! -d "$("$compiler" --print target-libdir --target $target)" ]; then
    compiler=$built/wasm-toolchain/bin/rustc
    if [ -x "$compiler" ]; then
        :
    elif rustup target add $target 2>/dev/null; then
        compiler=rustc
    elif ! micromamba create -q -y -p "$built/wasm-toolchain" -c conda-forge rust=1.96 rust-std-$target; then
        echo "$0: neither rustup nor micromamba could install Rust's target $target" >&2
        exit 1
    fi
fi
[ -d node_modules ] || npm ci --silent

RUSTC=$compiler cargo build --quiet --locked --package huffpipe-js --target $target --profile "$profile"
cargo run --quiet --locked --package huffpipe-js-glue -- \
    "$built/$target/${profile/#dev/debug}/huffpipe_js.wasm" wasm
npx tsc

module=wasm/huffpipe_bg.wasm
echo "$module: $(wc -c <$module) bytes, $(gzip -9 <$module | wc -c) with gzip -9" >&2
