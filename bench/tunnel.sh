#!/usr/bin/env bash
# Measures both ends of a tunnel on loopback, beside a direct connection and beside socat.
#
#   bench/tunnel.sh FILE [PART]
#
# Without a PART, all of these run:
#   redis   redis-benchmark's SET and GET from 50 clients, from one, and in pipelines of 16
#   http    curl fetches FILE, and then its first 4 KiB over a new connection each time
#   short   the bytes for one redis GET in each connection, with and without dictionaries, beside deflate;
#           the values are the lines of FILE
#   memory  each end's resident memory for an idle connection, after MESSAGES (20) lines of FILE
#           and again after its first MiB
#
# The routes take turns, and each rate is the median of RUNS (3) rounds. It starts its own servers and
# stops them. Needs Linux, bash 5, redis-server, redis-benchmark, socat, curl and python3. FLAGS go to both ends
# of the tunnel, and HUFFPIPE names a binary to measure in place of a fresh release build.
set -euo pipefail

readonly ROUTES=(direct 'one socat' 'two socats' tunnel)
readonly REQUESTS=40000 PAGES=200 GETS=500 CONNECTIONS=200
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
    start_tunnel "${port_of[direct]}"
    port_of[tunnel]=$port
}

# start_tunnel PORT [FLAGS BESIDE THE SERVER] [FLAGS BESIDE THE CLIENTS]
# shellcheck disable=SC2086
start_tunnel() {
    serve "$HUFFPIPE" ${FLAGS:-} ${2:-} -d --listen @PORT@ --connect "$1"
    serve "$HUFFPIPE" ${FLAGS:-} ${3:-} --listen @PORT@ --connect "$port"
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

# gets PORT FIRST: asks for $GETS keys from FIRST on, each over a connection of its own. It prints the
# plain bytes, and those of raw deflate at level 6 with a flush for each message and then its end.
gets() {
    python3 - "$@" "$GETS" <<'END'
import socket, sys, zlib

def deflated(message: bytes) -> int:
    encoder = zlib.compressobj(6, wbits=-15)
    return len(encoder.compress(message) + encoder.flush(zlib.Z_SYNC_FLUSH) + encoder.flush())

port, first, count = map(int, sys.argv[1:])
messages: list[bytes] = []
for key in (b"line:%d" % number for number in range(first, first + count)):
    with socket.create_connection(("127.0.0.1", port)) as client, client.makefile("rb") as answers:
        request = b"*2\r\n$3\r\nGET\r\n$%d\r\n%s\r\n" % (len(key), key)
        client.sendall(request)
        head = answers.readline()
        messages += [request, head + answers.read(int(head[1:]) + 2)]
        client.shutdown(socket.SHUT_WR)
        answers.read()
print(sum(map(len, messages)), sum(map(deflated, messages)))
END
}

# short_bytes TITLE REDIS_PORT [FLAGS BESIDE THE SERVER] [FLAGS BESIDE THE CLIENTS]
short_bytes() {
    local sizes
    : >"$work/servers.log"
    start_tunnel "$2" "${3:-}" "-v ${4:-}"
    sizes=$(gets "$port" $((GETS + 1)))
    until (($(grep -c ': compressed' "$work/servers.log") == GETS)); do sleep 0.05; done
    awk -v title="$1" -v sizes="$sizes" -v gets=$GETS '
        /: compressed/ { ours += $6 + $8 }
        END { split(sizes, size, " ")
              printf "  %-26s %6.1f, %.2fx of deflate, %.2fx of plain\n",
                  title, ours / gets, ours / size[2], ours / size[1] }' "$work/servers.log"
}

# The dictionaries come from other keys than the measured ones, by the manual's recipe.
part_short() {
    local redis way
    serve redis-server --bind 127.0.0.1 --port @PORT@ --dir "$work" --save ''
    redis=$port
    LC_ALL=C awk -v last=$((2 * GETS)) '
        { key = "line:" NR
          printf "*3\r\n$3\r\nSET\r\n$%d\r\n%s\r\n$%d\r\n%s\r\n", length(key), key, length($0), $0 }
        NR == last { exit }
        END { exit NR < last }' "$file" | redis-cli -p "$redis" --pipe >/dev/null ||
        fail "$file has fewer than $((2 * GETS)) lines"
    mkdir "$work/up" "$work/down"
    serve socat TCP-LISTEN:@PORT@,bind=127.0.0.1,fork \
        SYSTEM:"tee $work/up/\$\$ | socat - TCP\\:127.0.0.1\\:$redis | tee $work/down/\$\$"
    gets "$port" 1 >/dev/null
    for way in up down; do "$HUFFPIPE" -q --train --messages -r "$work/$way" -o "$work/$way.dict"; done
    echo 'redis, one GET in each connection, bytes on the link'
    short_bytes 'no dictionary' "$redis"
    short_bytes 'a dictionary for each way' "$redis" \
        "-D $work/down.dict -D $work/up.dict" "-D $work/up.dict -D $work/down.dict"
}

# idle_memory TITLE AT_ONCE: AT_ONCE connections at a time echo their MiB.
idle_memory() {
    serve socat -b 65536 TCP-LISTEN:@PORT@,bind=127.0.0.1,fork,backlog=1024 EXEC:cat,nofork
    start_tunnel "$port"
    python3 - "$1" "$file" "$port" "$2" "$CONNECTIONS" "${MESSAGES:-20}" "${servers[@]: -2}" <<'END'
import resource, socket, sys, threading, time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

title, content = sys.argv[1], Path(sys.argv[2]).read_bytes()[: 1 << 20]
port, at_once, count, messages, *ends = map(int, sys.argv[3:])

def echo(client: socket.socket, message: bytes) -> None:
    threading.Thread(target=client.sendall, args=[message]).start()
    assert client.recv(len(message), socket.MSG_WAITALL) == message

def resident_kib() -> float:
    time.sleep(1)
    pages = sum(int(Path(f"/proc/{end}/statm").read_text().split()[1]) for end in ends)
    return pages * resource.getpagesize() / 1024 / len(ends)

empty = resident_kib()
clients = [socket.create_connection(("127.0.0.1", port)) for _ in range(count)]
for client in clients:
    for line in content[:1 << 16].splitlines(keepends=True)[:messages]:
        echo(client, line[:200])
before = (resident_kib() - empty) / count
with ThreadPoolExecutor(at_once) as pool:
    list(pool.map(lambda client: echo(client, content), clients))
after = (resident_kib() - empty) / count
print(f"  {title:26} {before:4.0f} before, {after:4.0f} after, {after / before:.2f}x")
END
}

part_memory() {
    echo "KiB for each of $CONNECTIONS idle connections at one end"
    idle_memory 'one transfer at a time' 1
    idle_memory 'all at once' "$CONNECTIONS"
}

[[ -f ${1:-} && $# -le 2 && ${2:-redis} =~ ^(redis|http|short|memory)$ ]] ||
    fail 'usage: tunnel.sh FILE [redis|http|short|memory]'
file=$1
for tool in redis-server redis-cli redis-benchmark socat curl python3; do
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
for part in ${2:-redis http short memory}; do "part_$part"; done
