#!/bin/sh
# Usage: fuzz/run.sh SECONDS [TARGET...]
# Runs the given targets, or all, for SECONDS each, and prints how many inputs each tried.
# The corpus is kept in fuzz/corpus/, and an input that fails in fuzz/artifacts/.
set -eu
cd "$(dirname "$0")/.."

case ${1:-} in
'' | 0* | *[!0-9]*) echo "usage: $0 SECONDS [TARGET...]" >&2; exit 2 ;;
esac
seconds=$1
shift
# shellcheck disable=SC2046 # The names hold no spaces.
[ $# -gt 0 ] || set -- $(cargo fuzz list)

[ -d fuzz/corpus ] || fuzz/seeds.sh
# The crate has no unsafe code, so a sanitizer would only cost time and a nightly compiler.
# Tracing comparisons would mainly help to forge checksums, and slows the coders several times.
build='--sanitizer none --no-trace-compares --debug-assertions --codegen-units 16'
log=$(mktemp)
trap 'rm -f "$log"' EXIT

status=0
for target; do
    # shellcheck disable=SC2086 # $build is several words.
    if cargo fuzz run $build "$target" -- -max_total_time="$seconds" -max_len=8192 \
        -timeout=10 -rss_limit_mb=1024 -print_final_stats=1 >"$log" 2>&1; then
        echo "$target: $(sed -n 's/^stat::number_of_executed_units: *//p' "$log") executions"
    else
        grep -v '^#[0-9]' "$log" | cut -c 1-300 | tail -n 70 >&2
        echo "$target: FAILED"
        status=1
    fi
done
exit $status
