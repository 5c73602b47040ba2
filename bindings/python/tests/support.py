import os
import random
from contextlib import contextmanager
from pathlib import Path

import pytest

import huffpipe

ROOT = Path(__file__).resolve().parents[3]
# Where `cargo test` has left the command and the examples.
BUILT = Path(os.environ.get("HUFFPIPE_BUILT", ROOT / "target/debug"))


def readings(count, seed=0):
    rng = random.Random(seed)
    line = b'{"sensor":"boiler room","count":%d,"celsius":%d}\n'
    return [line % (number, rng.randrange(18, 25)) for number in range(count)]


# More than two blocks.
CONTENT = b"".join(readings(6000))


@contextmanager
def fails(code, match=None):
    with pytest.raises(huffpipe.Error, match=match) as caught:
        yield
    assert caught.value.code == code


def damaged(data):
    """Every proper prefix of `data`, and `data` with each bit flipped."""
    for at, byte in enumerate(data):
        yield data[:at]
        for bit in range(8):
            yield data[:at] + bytes([byte ^ 1 << bit]) + data[at + 1 :]
