#!/usr/bin/env bash
# Runs real servers through a tunnel on loopback, paced and in bursts, and compares the tunnel's bytes
# with those of deflate, given the same content and the same flushes.
#
#   bench/servers.sh [redis] [postgres] [mqtt]
#
# A relay between the tunnel's ends records what passes, and `messages recorded` does the rest. Where
# the flushes fall depends on timing, so the figures move a little from run to run.
#
# It starts its own servers and stops them. It needs bash 5, python3, and Debian's socat, redis-server,
# postgresql, mosquitto and mosquitto-clients. FLAGS go to both ends of the tunnel. HUFFPIPE and MESSAGES
# name binaries to use in place of fresh release builds, and RECORDINGS a folder to keep the streams in.
set -euo pipefail

readonly PACED=1000 BURST=20000
PATH=$PATH:/usr/sbin:$(printf '%s:' /usr/lib/postgresql/*/bin)/sbin
servers=()

fail() {
    echo "servers.sh: $*" >&2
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

# record NAME CLIENT [ARGUMENT]...: CLIENT makes one connection to $port, which leads through a new
# tunnel to $server. Leaves a stream for each direction.
# shellcheck disable=SC2086
record() {
    local streams=$RECORDINGS/$1 relay
    rm -f "$streams".{up,down}.hfp
    serve "$HUFFPIPE" ${FLAGS:-} -d --listen @PORT@ --connect "$server"
    serve socat -b 262144 -r "$streams.up.hfp" -R "$streams.down.hfp" \
        TCP-LISTEN:@PORT@,bind=127.0.0.1,nodelay "TCP:127.0.0.1:$port,nodelay"
    relay=$!
    serve "$HUFFPIPE" ${FLAGS:-} --listen @PORT@ --connect "$port"
    "${@:2}" >/dev/null 2>>"$work/servers.log" || fail "$1 failed: $(tail -3 "$work/servers.log")"
    wait "$relay" || true
}

# rows KIND COUNT [PAUSE]: made-up lines of a shop or a plant, with so many seconds between them.
rows() {
    python3 "$(dirname "$0")/servers_data.py" "$@"
}

redis() { redis-cli -h 127.0.0.1 -p "$port" "$@"; }

part_redis() {
    serve redis-server --bind 127.0.0.1 --port @PORT@ --dir "$work" --save '' --repl-diskless-sync-delay 0
    server=$port
    record redis-paced redis < <(rows commands $PACED)
    record redis-pipeline redis --pipe < <(rows commands $BURST)
    record redis-full-sync redis --rdb "$work/copy.rdb"
}

sql() { psql -X -v ON_ERROR_STOP=1 "host=127.0.0.1 port=$port user=bench dbname=postgres sslmode=disable" "$@"; }

part_postgres() {
    local as_owner=()
    mkdir "$work/postgres"
    # PostgreSQL refuses to run as root.
    if ((EUID == 0)); then
        chmod o+x "$work"
        chown nobody "$work/postgres"
        as_owner=(setpriv --reuid nobody --regid nogroup --clear-groups)
    fi
    "${as_owner[@]}" initdb --no-sync -A trust -U bench "$work/postgres" >>"$work/servers.log" 2>&1
    serve "${as_owner[@]}" postgres -D "$work/postgres" -h 127.0.0.1 -p @PORT@ -k '' -F
    server=$port
    until pg_isready -q -h 127.0.0.1 -p "$port"; do sleep 0.1; done
    sql -qc 'create table orders (id int primary key, placed timestamp, customer text, city text,
        item text, count int, price numeric, state text)'
    record postgres-copy-in sql -c 'copy orders from stdin' < <(rows orders $BURST)
    record postgres-copy-out sql -c 'copy orders to stdout'
    record postgres-select sql -c 'select * from orders'
    record postgres-paced sql < <(rows queries $PACED)
}

# subscribe COUNT [PAUSE]: takes that many readings, which go to the server directly.
subscribe() {
    local subscriber
    mosquitto_sub -h 127.0.0.1 -p "$port" -t plant/readings -i "reader-$port" -C "$1" -W 60 &
    subscriber=$!
    until grep -q "reader-$port 0 plant/readings" "$work/servers.log"; do
        kill -0 "$subscriber" || return
        sleep 0.05
    done
    port=$server publish "$@"
    wait "$subscriber"
}

publish() { rows readings "$@" | mosquitto_pub -h 127.0.0.1 -p "$port" -t plant/readings -l; }

mosquitto_on() {
    printf '%s\n' "listener $1 127.0.0.1" 'allow_anonymous true' 'max_queued_messages 0' \
        'log_type error' 'log_type subscribe' >"$work/mosquitto.conf"
    exec mosquitto -c "$work/mosquitto.conf"
}

part_mqtt() {
    serve mosquitto_on @PORT@
    server=$port
    record mqtt-paced subscribe $PACED 0.002
    record mqtt-burst-out subscribe $BURST
    record mqtt-burst-in publish $BURST
}

parts=${*:-redis postgres mqtt}
for part in $parts; do
    case $part in
    redis) tools='redis-server redis-cli' ;;
    postgres) tools='initdb postgres pg_isready psql' ;;
    mqtt) tools='mosquitto mosquitto_pub mosquitto_sub' ;;
    *) fail 'usage: servers.sh [redis] [postgres] [mqtt]' ;;
    esac
    for tool in socat python3 $tools; do
        type -P "$tool" >/dev/null || fail "$tool is not installed"
    done
done
root=$(dirname "$0")/..
if [[ -z ${HUFFPIPE:-} ]]; then
    cargo build --quiet --release --manifest-path "$root/Cargo.toml" --target-dir "$root/target"
    HUFFPIPE=$root/target/release/huffpipe
fi
if [[ -z ${MESSAGES:-} ]]; then
    cargo build --quiet --release --manifest-path "$root/bench/Cargo.toml" \
        --target-dir "$root/bench/target" --no-default-features --features peers --bin messages
    MESSAGES=$root/bench/target/release/messages
fi

work=$(mktemp -d)
trap 'kill "${servers[@]}" 2>/dev/null || true; wait; rm -rf "$work"' EXIT
mkdir -p "${RECORDINGS:=$work/recordings}"
for part in $parts; do "part_$part"; done
"$MESSAGES" recorded "$RECORDINGS"
