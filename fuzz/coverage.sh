#!/bin/sh
# Usage: fuzz/coverage.sh [TARGET...]
# Replays the corpus of the given targets, or of all, and prints the line coverage of each file that
# takes part in decoding. fuzz/coverage/lines.txt then shows every line with its count.
# LLVM_BIN names the folder of llvm-profdata and llvm-cov, version 19 or later.
set -eu
cd "$(dirname "$0")"

tools=${LLVM_BIN:-$(rustc --print target-libdir)/../bin}
if [ ! -x "$tools/llvm-cov" ]; then
    echo "no llvm-cov in $tools: run 'rustup component add llvm-tools', or set LLVM_BIN" >&2
    exit 1
fi
# shellcheck disable=SC2046 # The names hold no spaces.
[ $# -gt 0 ] || set -- $(cargo fuzz list)

rm -rf coverage && mkdir coverage
objects=
for target; do
    RUSTFLAGS='--cfg fuzzing -C instrument-coverage' CARGO_PROFILE_RELEASE_OPT_LEVEL=1 \
        LLVM_PROFILE_FILE=$PWD/coverage/build/%m.profraw \
        cargo build --quiet --release --target-dir target/coverage --bin "$target"
    program=target/coverage/release/$target
    LLVM_PROFILE_FILE=coverage/$target-%p.profraw \
        find "corpus/$target" -type f -exec "$program" {} + 2>>coverage/replay.log
    objects="$objects --object $program"
done
"$tools/llvm-profdata" merge --sparse coverage/*.profraw --output coverage/all.profdata

only_encoding='encode|framer|select/|block_coder|parameters|cutter|spacing|indexer|sender|keys|segment_start|pnm'
only_encoding="$only_encoding|huffman|histogram|split|queue|nudge|writer|regroup|search|probe|entropy|quality|back_off"
only_encoding="$only_encoding|matching/(chains|compare|fast|finds|index|lazy|levels|message|path|price|rows)"
files=$(find ../src/bits.rs ../src/codec ../src/coder ../src/dictionary/file.rs ../src/format ../src/io/seek \
    ../src/message ../src/model ../src/packet ../src/stream ../src/symbols -name '*.rs' |
    grep -Ev "$only_encoding|fuzzing|tests" | sort)
# shellcheck disable=SC2086 # Both are lists of words.
cov() { "$tools/llvm-cov" "$@" --instr-profile coverage/all.profdata $objects --sources $files; }
cov show --show-instantiations=false >coverage/lines.txt
cov report | awk '/\.rs |^TOTAL/ { printf "%-36s %5d of %5d lines  %s\n", $1, $8 - $9, $8, $10 }'
