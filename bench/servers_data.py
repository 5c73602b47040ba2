"""Prints made-up lines for servers.sh, the same ones each time: servers_data.py KIND COUNT [PAUSE]."""

import json
import random
import sys
import time
from collections.abc import Callable
from datetime import datetime, timedelta

NAMES = "ada ben cleo dev elin farid gus hana ivo june kai lena milo nora omar pia rui sara tom uma".split()
CITIES = "Lisbon Oslo Kyoto Quito Perth Accra Tartu Porto Leeds Pune Lyon Graz Cork Turin Busan".split()
ITEMS = "kettle lamp chair cable notebook blanket speaker bottle backpack charger mug shelf".split()
STATES = ["delivered"] * 5 + ["shipped", "paid", "returned"]
SENSORS = 40

rng = random.Random(1)
temperatures = [rng.uniform(15, 80) for _ in range(SENSORS)]


def moment(number: int) -> datetime:
    return datetime(2024, 3, 1) + timedelta(seconds=3 * number, milliseconds=rng.randrange(3000))


def customer() -> str:
    return f"{rng.choice(NAMES)}.{rng.choice(NAMES)}{rng.randrange(100)}@example.org"


def order(number: int) -> str:
    """A row for PostgreSQL's COPY."""
    fields = [number, moment(number), customer(), rng.choice(CITIES), rng.choice(ITEMS)]
    fields += [rng.randint(1, 5), f"{rng.lognormvariate(3, 1):.2f}", rng.choice(STATES)]
    return "\t".join(map(str, fields))


def query(number: int) -> str:
    """A statement about those rows."""
    key = rng.randrange(10_000)
    if number % 4 == 0:
        return f"update orders set state = '{rng.choice(STATES)}' where id = {key};"
    return f"select * from orders where id between {key} and {key + rng.randrange(3)};"


def command(number: int) -> str:
    """A Redis command that keeps or reads a session, a profile or a score."""
    user = rng.randrange(number + 1)
    session = {"user": user, "seen": moment(number).isoformat(), "cart": rng.sample(ITEMS, 2)}
    commands = [
        f"SET session:{rng.getrandbits(64):016x} '{json.dumps(session)}' EX 3600",
        f"HSET user:{user} mail {customer()} city {rng.choice(CITIES)} visits {rng.randrange(500)}",
        f"ZINCRBY scores {rng.randrange(100)} user:{user}",
        f"HGETALL user:{user}",
    ]
    return rng.choice(commands)


def reading(number: int) -> str:
    """A sensor's report."""
    sensor = rng.randrange(SENSORS)
    temperatures[sensor] += rng.gauss(0, 0.2)
    report = {
        "sensor": f"pump-{sensor:02}",
        "time": moment(number).isoformat(timespec="milliseconds"),
        "celsius": round(temperatures[sensor], 2),
        "rpm": round(rng.gauss(1450, 12)),
        "ok": rng.random() > 0.02,
    }
    return json.dumps(report)


KINDS: dict[str, Callable[[int], str]] = {
    "orders": order,
    "queries": query,
    "commands": command,
    "readings": reading,
}


def main(kind: str, count: str, pause: str = "0") -> None:
    lines = [KINDS[kind](number) + "\n" for number in range(int(count))]
    if float(pause) == 0:
        sys.stdout.writelines(lines)
        return
    for line in lines:
        print(line, end="", flush=True)
        time.sleep(float(pause))


if __name__ == "__main__":
    main(*sys.argv[1:])
