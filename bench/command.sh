#!/usr/bin/env bash
# Measures the command as a whole process, beside zstd.
#
#   bench/command.sh FOLDER [PART]
#
# The input is the files of FOLDER, repeated to 500 MiB. Without a PART, all of these run:
#   threads         -T2 against -T1, file to file, both ways
#   files           -T1 against `zstd -1 --single-thread`, file to file, both ways
#   pipes           the same through pipes
#   memory          peak memory of -T1 at 500 MiB and 5 GiB, through pipes
#   thread-memory   the same for -T2
#   delay           how long a line takes through `huffpipe | huffpipe -d` with stdin open
#
# Needs bash 5, hyperfine, zstd, GNU time and 2 GB in TMPDIR. RUNS sets the runs of each command (5), and
# HUFFPIPE names a binary to measure in place of a fresh release build.
set -euo pipefail

readonly SIZE=$((500 << 20)) LONG_SIZE=$((5 << 30))
# Repeats must lie further apart than either tool looks back.
readonly LEAST_PERIOD=$((8 << 20))
readonly ZSTD='zstd -q -1 --single-thread'

fail() {
    echo "command.sh: $*" >&2
    exit 1
}

# repeat FILE BYTES
repeat() {
    local period left=$2
    period=$(wc -c <"$1")
    for (( ; left >= period; left -= period)); do cat "$1"; done
    head -c "$left" "$1"
}

# race TITLE COMMAND PEER: each writes to stdout or to the file `out`.
race() {
    hyperfine --style none --warmup 1 --runs "${RUNS:-5}" --prepare 'rm -f out' --output pipe \
        --export-csv times.csv "$2" "$3" 2>hyperfine.log || fail "$(cat hyperfine.log)"
    # The columns are command, mean, stddev, median, user, system, min and max.
    awk -F, -v title="$1" '
        NR == 2 { ours = $4 }
        NR > 1 { rows = rows sprintf("  %6.3f s (%.3f to %.3f)  %s\n", $4, $7, $8, $1) }
        END { printf "%s: %.2fx the speed, by medians\n%s", title, $4 / ours, rows }' times.csv
}

part_threads() {
    ./huffpipe -T2 -c input | cmp - input.hfp
    ./huffpipe -T2 -dc input.hfp | cmp - input
    race 'compress, -T2 against -T1' './huffpipe -T2 input -o out' './huffpipe -T1 input -o out'
    race 'decompress, -T2 against -T1' \
        './huffpipe -T2 -d input.hfp -o out' './huffpipe -T1 -d input.hfp -o out'
}

part_files() {
    prepare_zstd
    race 'compress a file, against zstd' './huffpipe -T1 input -o out' "$ZSTD input -o out"
    race 'decompress a file, against zstd' \
        './huffpipe -T1 -d input.hfp -o out' "$ZSTD -d input.zst -o out"
}

part_pipes() {
    prepare_zstd
    race 'compress a pipe, against zstd' 'cat input | ./huffpipe -T1' "cat input | $ZSTD"
    race 'decompress a pipe, against zstd' \
        'cat input.hfp | ./huffpipe -T1 -d' "cat input.zst | $ZSTD -d"
}

prepare_zstd() {
    [[ -e input.zst ]] && return
    $ZSTD input
    echo "zstd: $(wc -c <input.zst) bytes ($(zstd -qV))"
}

# part_memory THREADS. The decoder verifies the content; the lengths are checked here.
part_memory() {
    local size decoded listed
    for size in "$SIZE" "$LONG_SIZE"; do
        rm -f copy && mkfifo copy
        ./huffpipe -l <copy >listing &
        decoded=$(repeat input "$size" | command time -f %M -o encoder.kib ./huffpipe "-T$1" |
            tee copy | command time -f %M -o decoder.kib ./huffpipe "-T$1" -d | wc -c)
        wait $!
        listed=$(awk 'NR == 2 { print $2 }' listing)
        ((decoded == size && listed == size)) || fail "$size bytes in, $decoded out, $listed listed"
        echo "peak memory, -T$1, $size bytes:" \
            "compress $(<encoder.kib) KiB, decompress $(<decoder.kib) KiB"
    done
}

part_delay() {
    local line reply start delay longest=0
    coproc PIPELINE { ./huffpipe | ./huffpipe -d; }
    local pid=$PIPELINE_PID feed=${PIPELINE[1]}
    for line in 'line '{1..20}; do
        start=${EPOCHREALTIME//[.,]/}
        echo "$line" >&"$feed"
        read -r -t 5 reply <&"${PIPELINE[0]}" && [[ $reply == "$line" ]] || fail "$line was lost"
        delay=$((${EPOCHREALTIME//[.,]/} - start))
        longest=$((delay > longest ? delay : longest))
    done
    exec {feed}>&-
    wait "$pid"
    echo "longest delay of 20 lines: $((longest / 1000)) ms"
}

[[ -d ${1:-} && $# -le 2 ]] || fail 'usage: command.sh FOLDER [PART]'
parts=(threads files pipes memory thread-memory delay)
if [[ $# == 2 ]]; then
    [[ " ${parts[*]} " == *" $2 "* ]] || fail "PART is one of: ${parts[*]}"
    parts=("$2")
fi
for tool in hyperfine zstd time; do
    type -P "$tool" >/dev/null || fail "$tool is not installed"
done

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
find -H "$1" -type f -print0 | LC_ALL=C sort -z | xargs -0 cat -- /dev/null >"$work/period"
(($(wc -c <"$work/period") > LEAST_PERIOD)) || fail "$1 must hold more than $LEAST_PERIOD bytes"

if [[ -z ${HUFFPIPE:-} ]]; then
    root=$(dirname "$0")/..
    cargo build --quiet --release --manifest-path "$root/Cargo.toml" --target-dir "$root/target"
    HUFFPIPE=$root/target/release/huffpipe
fi
cp "$HUFFPIPE" "$work/huffpipe"
cd "$work"

repeat period "$SIZE" >input
./huffpipe -q input
./huffpipe -dc input.hfp | cmp - input
echo "input: $SIZE bytes, repeating every $(wc -c <period)"
echo "huffpipe: $(wc -c <input.hfp) bytes"
# So that writing these back does not fall into a timed run.
sync input input.hfp

for part in "${parts[@]}"; do
    case $part in
        memory) part_memory 1 ;;
        thread-memory) part_memory 2 ;;
        *) "part_$part" ;;
    esac
done
