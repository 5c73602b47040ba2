#!/bin/sh
# Writes the first inputs of every target to fuzz/corpus/. They are the same on every run.
# HUFFPIPE names a built command; otherwise one is built.
set -eu
cd "$(dirname "$0")/.."
export LC_ALL=C

if [ -z "${HUFFPIPE:-}" ]; then
    cargo build --quiet --bin huffpipe
    HUFFPIPE=${CARGO_TARGET_DIR:-target}/debug/huffpipe
fi
corpus=fuzz/corpus
scripted='async_io message recovery round_trip seek simd_levels'
for target in code_lengths decode dictionary image_headers reference $scripted; do mkdir -p "$corpus/$target"; done

# The command lists the values of a flag when it is given a wrong one.
values() { "$HUFFPIPE" "--$1" '?' 2>&1 | sed -n 's/.*possible values: \(.*\)]/\1/p' | tr -d ,; }
models=$(values model)
coders=$(values coder)

byte() { printf '%b' "\\0$(printf %o "$1")"; }
# COUNT bytes from SEED, each given by an awk expression of the index i and a random number r.
bytes() {
    awk -v n="$1" -v r="$2" "BEGIN { for (i = 0; i < n; i++) {
        r = (r * 75 + 74) % 65537; printf \"%c\", 1 + ($3) % 255 } }"
}
noise() { bytes "$1" "$2" r; }
slopes() { bytes "$1" 1 'int(i % 32 / 4) + int(i / 64) * 3 + (r % 9 == 0)'; }
# Rows of seven bytes: a counter in steps of 3, constants, a rare flag and noise.
rows() { bytes "$1" 1 'i % 7 == 0 ? 3 * int(i / 7) : i % 7 == 4 ? r % 40 == 0 : i % 7 == 6 ? r % 8 : i % 7'; }
text() { seq 1 7 9999 | sed 's/.*/GET \/item\/& 200/' | head -c "$1"; }

# Streams of every method: a short block, a long one, and restart points.
for coder in ${coders#auto }; do
    seed() { name=$1; shift; "$HUFFPIPE" --coder "$coder" "$@" >"$corpus/decode/seed-$coder-$name"; }
    for model in $models; do
        case $model in auto | image | dct) continue ;; esac
        text 300 | seed "$model-short" --model "$model" --link --check end
        slopes 4200 | seed "$model-long" --model "$model"
        text 2200 | seed "$model-restarts" --model "$model" --restart 1k
    done
    rows 4500 | seed rows --model columns --check end
    rows 2500 | seed rows-restarts --model columns --restart 1k
    rows 1400 | seed rows-flushed --model columns --link --flush line --check end
    bytes 4800 1 'i % 40 < 30 ? int(i / 40) * (i % 40) : r % 2' | seed wide-rows --model columns
    bytes 8000 1 'r % 34' | seed many-symbols --model none
    text 9000 | seed small-window --window 1k --flush line
    text 9000 | seed match-bulk --model match
    text 400 | seed lines --link --flush line
    text 2000 | seed messages --messages --flush line --check short --window 1k
    text 3300 | seed message-restarts --split line --restart 1k
    bytes 1600 1 'i % 16 == 15 ? 9 : i % 16 < 2 ? 16 + int(i / 16) : i % 16 == 7 ? r : 0' |
        seed binary-messages --messages --flush line --check end
    for channels in 1 3; do
        slopes 1536 | seed "image-$channels" -w 32 --channels "$channels"
        slopes 1536 | seed "near-$channels" -w 32 --channels "$channels" --near 2
        slopes 1536 | seed "dct-$channels" -w 32 --channels "$channels" --lossy 50
    done
done
{ noise 99 1 | "$HUFFPIPE"; "$HUFFPIPE" </dev/null; } >"$corpus/decode/seed-two-streams"
# A header inside a stored block, and then more empty blocks than a seek may walk past it.
header() { "$HUFFPIPE" --check end </dev/null | head -c 10; }
{ header; byte 10; header; bytes 2000 1 127; } >"$corpus/decode/seed-hidden-header"
head -c 140000 /dev/zero | "$HUFFPIPE" --restart 33k >"$corpus/decode/seed-long-segments"

# Usage: from_vectors PREFIX RULES FILE...
# Writes an input for each vector. The awk RULES may parse() a line into `size` bytes, add_value(FIRST, END)
# of those to the input, or add() a byte of their own.
from_vectors() {
    prefix=$1 rules=$2
    shift 2
    awk 'function digit(at) { return index("0123456789ABCDEF", substr(word[1], at, 1)) - 1 }
        function add(value) { printf "\\0%o", value }
        function parse(    i, times, at) { size = 0
            for (i = 2; i <= NF; i++)
                for (times = split($i, word, "*") > 1 ? word[2] + 0 : 1; times > 0; times--)
                    for (at = 1; at < length(word[1]); at += 2) value[size++] = 16 * digit(at) + digit(at + 1) }
        function add_value(first, end) { while (first < end) add(value[first++]) }
        $1 == "vector" { printf "%s%d ", count ? "\n" : "", count + 1; count++ }
        END { print "" }'"$rules" "$@" |
        while read -r number escapes; do printf '%b' "$escapes" >"$prefix-$number"; done
}

# The same streams, and the test vectors, which hold what the encoder never writes.
cp "$corpus"/decode/seed-* "$corpus/dictionary"
cp "$corpus"/decode/seed-* "$corpus/reference"
# shellcheck disable=SC2016 # This is awk.
streams='
    $1 == "stream" { parse(); add_value(0, size) }'
from_vectors "$corpus/reference/seed-vector" "$streams" spec/vectors/*/*.txt
cp "$corpus"/reference/seed-vector-* "$corpus/decode"

# The stream inside a dictionary, and then one that starts from it.
# shellcheck disable=SC2016
from_vectors "$corpus/dictionary/seed-vector" "$streams"'
    $1 == "dictionary" { parse(); add_value(9, size - 4) }' spec/vectors/*/*.txt
for model in match template; do
    for coder in canonical adaptive periodic; do
        set -- --split line --model "$model" --coder "$coder"
        text 900 | "$HUFFPIPE" -qf --train "$@" -o "$corpus/trained"
        { tail -c +10 "$corpus/trained" | head -c -4; text 2600 | "$HUFFPIPE" "$@" --restart 1k -D "$corpus/trained"; } \
            >"$corpus/dictionary/seed-trained-$model-$coder"
    done
done
rm "$corpus/trained"

# Image files, each followed by the five bytes that choose the settings.
number=0
for header in 'P5\n32 24\n255\n' 'P6 16 16 255 ' 'P5\r\n# made by\r\n32\t24 #x\n100\r' \
    'P5\n16777215 1\n255\n' 'P5\n16 24\n65535\n' 'P2\n32 24\n255\n'; do
    for mode in 0 1 2 3; do
        number=$((number + 1))
        { for _ in 1 2; do printf '%b' "$header"; slopes 768; done; byte "$mode"; noise 4 "$number"; } \
            >"$corpus/image_headers/seed-$number"
    done
done

for number in 1 2 3 4 5 6 7 8; do
    noise $((number * number * 16)) "$number" >"$corpus/code_lengths/seed-$number"
done

# A link that has keys and then gets noise, and the vectors' short packets without their checks.
mkdir -p "$corpus/packet"
for settings in 0 1 2 3; do
    { byte "$settings"; for _ in $(seq 40); do byte 5; byte 0; done; bytes 300 "$settings" 'r % 24'; } \
        >"$corpus/packet/seed-$settings"
done
# shellcheck disable=SC2016
from_vectors "$corpus/packet/seed-vector" '
    $1 == "check" { check = $2; add(check == 2) }
    $1 == "packet" { parse(); size -= check; if (size >= 0 && size < 256) { add(0); add(size); add_value(0, size) } }' \
    spec/vectors/packets.txt

# Packets on a byte stream: short ones, full groups, and a frame that is too long once it is repeated.
mkdir -p "$corpus/cobs"
{ byte 3; byte 0; text 200 | "$HUFFPIPE" --packets; } >"$corpus/cobs/seed-lines"
{ byte 9; byte 1; noise 900 1 | "$HUFFPIPE" --packets --split size:506; } >"$corpus/cobs/seed-groups"
{ byte 99; byte 5; noise 2057 1; } >"$corpus/cobs/seed-long"

# The first two bytes of a script choose the model and the coder.
for model in $(seq 0 $(($(echo "$models" | wc -w) - 1))); do
    for coder in $(seq 0 $(($(echo "$coders" | wc -w) - 1))); do
        for target in $scripted; do
            { byte "$model"; byte "$coder"; noise 120 "$model$coder"; } \
                >"$corpus/$target/seed-$model-$coder"
        done
    done
done
