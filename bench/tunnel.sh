#!/usr/bin/env bash
# Measures both ends of a tunnel on loopback, beside a direct connection and beside socat.
#
#   bench/tunnel.sh FILE [PART]
#
# Without a PART, both of these run:
#   redis   redis-benchmark's SET and GET from 50 clients, from one, and in pipelines of 16
#   http    curl fetches FILE, and then its first 4 KiB over a new connection each time
#
# The routes take turns, and each figure is the median of RUNS (3) rounds. It starts its own servers and
# stops them. Needs bash 5, redis-server, redis-benchmark, socat, curl and python3. FLAGS go to both ends
# of the tunnel, and HUFFPIPE names a binary to measure in place of a fresh release build.
set -euo pipefail

readonly ROUTES=(direct 'one socat' 'two socats' tunnel)
readonly REQUESTS=40000 PAGES=200
declare -A port_of
servers=()

fail() {
    echo "tunnel.sh: $*" >&2
    exit 1
}

# serve COMMAND...: starts it with a free port in place of each @PORT@, and leaves that port in $port.
serve() {
    port=$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
    "${@//@PORT@/$port}" >>"$work/servers.log" 2>&1 &
    servers+=($!)
    until grep -q "$(printf '0100007F:%04X 0*:0* 0A' "$port")" /proc/net/tcp; do
        kill -0 $! 2>/dev/null || fail "$1 did not start: $(tail -3 "$work/servers.log")"
        sleep 0.05
    done
}

# Starts every route to the server at $port. A tunnel has two ends, so its like is two relays in a row.
start_routes() {
    local route
    port_of[direct]=$port
    for route in 'one socat' 'two socats'; do
        serve socat -b 262144 TCP-LISTEN:@PORT@,bind=127.0.0.1,fork,nodelay,backlog=1024 \
            "TCP:127.0.0.1:$port,nodelay"
        port_of[$route]=$port
    done
    # shellcheck disable=SC2086
    serve "$HUFFPIPE" ${FLAGS:-} -d --listen @PORT@ --connect "${port_of[direct]}"
    # shellcheck disable=SC2086
    serve "$HUFFPIPE" ${FLAGS:-} --listen @PORT@ --connect "$port"
    port_of[tunnel]=$port
}

# race TITLE MEASURE [ARGUMENT]...: MEASURE takes a port and the arguments, and prints a rate.
race() {
    local round route
    local -A rates
    for ((round = 0; round < ${RUNS:-3}; round++)); do
        for route in "${ROUTES[@]}"; do
            rates[$route]+="$("$2" "${port_of[$route]}" "${@:3}") "
        done
    done
    echo "$1"
    for route in "${ROUTES[@]}"; do
        echo "$route,$(xargs -n1 <<<"${rates[$route]}" | sort -g | paste -sd,)"
    done | awk -F, '
        { median[$1] = $(int(NF / 2) + 1)
          printf "  %-10s %8.0f (%.0f to %.0f)\n", $1, median[$1], $2, $NF }
        END { ours = median["tunnel"]
              printf "  the tunnel has %.2fx of two socats, %.2fx of one, %.2fx of direct\n",
                  ours / median["two socats"], ours / median["one socat"], ours / median["direct"] }'
}

# redis_rate PORT REQUESTS FLAG...: requests per second, over SET and GET together.
redis_rate() {
    redis-benchmark -h 127.0.0.1 -p "$1" -n "$2" -t set,get -r 100000 --csv "${@:3}" |
        awk -F'"' '$4 + 0 > 0 { time += 1 / $4; tests++ } END { print tests / time }'
}

# MB per second.
download_rate() {
    curl -fsS --noproxy '*' -o "$work/copy" -w '%{speed_download}' "http://127.0.0.1:$1/file" |
        awk '{ print $1 / 1e6 }'
    cmp "$work/copy" "$work/site/file" >&2
}

# Pages per second.
page_rate() {
    curl -fsS --noproxy '*' -o "$work/copy" -w '%{time_total}\n' "http://127.0.0.1:$1/page?[1-$PAGES]" |
        awk '{ time += $1 } END { print NR / time }'
    cmp "$work/copy" "$work/site/page" >&2
}

part_redis() {
    serve redis-server --bind 127.0.0.1 --port @PORT@ --dir "$work" --save ''
    start_routes
    race 'redis, 50 clients, requests/s' redis_rate $((REQUESTS / 2)) -c 50
    race 'redis, one client, requests/s' redis_rate $((REQUESTS / 20)) -c 1
    race 'redis, 50 clients with pipelines of 16, requests/s' redis_rate $((REQUESTS * 2)) -c 50 -P 16
}

part_http() {
    mkdir "$work/site"
    cp "$file" "$work/site/file"
    head -c 4096 "$file" >"$work/site/page"
    serve python3 -m http.server --bind 127.0.0.1 --directory "$work/site" @PORT@
    start_routes
    race "curl, one file of $(wc -c <"$file") bytes, MB/s" download_rate
    race 'curl, 4 KiB over a new connection, requests/s' page_rate
}

[[ -f ${1:-} && $# -le 2 && ${2:-redis} =~ ^(redis|http)$ ]] || fail 'usage: tunnel.sh FILE [redis|http]'
file=$1
for tool in redis-server redis-benchmark socat curl python3; do
    type -P "$tool" >/dev/null || fail "$tool is not installed"
done
if [[ -z ${HUFFPIPE:-} ]]; then
    root=$(dirname "$0")/..
    cargo build --quiet --release --manifest-path "$root/Cargo.toml" --target-dir "$root/target"
    HUFFPIPE=$root/target/release/huffpipe
fi

shopt -s inherit_errexit
work=$(mktemp -d)
trap 'kill "${servers[@]}" 2>/dev/null; wait; rm -rf "$work"' EXIT
for part in ${2:-redis http}; do "part_$part"; done
