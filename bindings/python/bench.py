"""Usage: python bench.py FILE...

Sends each line of each file as a message, and prints the size and time beside zlib's. zlib works as
in WebSocket: one raw stream, flushed after each message, with no checksum and less the four bytes
that end each flush.
"""

import sys
import time
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import huffpipe

ROUNDS = 7
# The bytes sent, and the seconds for encoding and for decoding.
Result = tuple[float, float, float]


def run_huffpipe(messages: list[bytes]) -> Result:
    encode, decode = huffpipe.MessageEncoder().encode, huffpipe.MessageDecoder().decode
    start = time.perf_counter()
    sent = [encode(message) for message in messages]
    middle = time.perf_counter()
    received = [decode(data) for data in sent]
    end = time.perf_counter()
    assert received == messages
    return sum(map(len, sent)), middle - start, end - middle


def run_zlib(level: int, messages: list[bytes]) -> Result:
    encoder, decode = zlib.compressobj(level, wbits=-15), zlib.decompressobj(wbits=-15).decompress
    compress, flush, sync = encoder.compress, encoder.flush, zlib.Z_SYNC_FLUSH
    start = time.perf_counter()
    sent = [compress(message) + flush(sync) for message in messages]
    middle = time.perf_counter()
    received = [decode(data) for data in sent]
    end = time.perf_counter()
    assert received == messages
    return sum(len(data) - 4 for data in sent), middle - start, end - middle


def main(paths: list[str]) -> None:
    files = [Path(path).read_bytes().splitlines(keepends=True) for path in paths]
    contenders: dict[str, Callable[[list[bytes]], Result]] = {
        "huffpipe": run_huffpipe,
        "zlib 1": partial(run_zlib, 1),
        "zlib 6": partial(run_zlib, 6),
    }
    length = geometric_mean(sum(map(len, messages)) / len(messages) for messages in files)
    print(f"For each message of {length:.0f} bytes, with zlib {zlib.ZLIB_RUNTIME_VERSION}:")
    for name, run in contenders.items():
        bests = []
        for messages in files:
            rounds = [run(messages) for _ in range(ROUNDS)]
            bests.append([min(column) / len(messages) for column in zip(*rounds, strict=True)])
        size, encode, decode = map(geometric_mean, zip(*bests, strict=True))
        times = f"encode {encode * 1e6:.2f} µs, decode {decode * 1e6:.2f} µs"
        print(f"{name:8} {size:5.1f} bytes, {times}")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1:])
