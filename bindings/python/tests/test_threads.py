import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import CONTENT, readings

import huffpipe

STREAM = huffpipe.compress(CONTENT)
MESSAGE = huffpipe.MessageEncoder().encode(CONTENT)
SAMPLES = readings(500)
LONG_WORK = {
    "compress": lambda: huffpipe.compress(CONTENT),
    "decompress": lambda: huffpipe.decompress(STREAM),
    "encode": lambda: huffpipe.MessageEncoder().encode(CONTENT),
    "decode": lambda: huffpipe.MessageDecoder().decode(MESSAGE),
    "train": lambda: huffpipe.Dictionary.train(SAMPLES),
}


@pytest.mark.parametrize("name", LONG_WORK)
def test_long_work_releases_the_gil(name):
    # With this interval no thread is ever made to yield, so ours runs only if the other lets go.
    interval, has_run, seen = sys.getswitchinterval(), [], []

    def work():
        for _ in range(200):
            if not has_run:
                LONG_WORK[name]()
        seen.extend(has_run)

    sys.setswitchinterval(1000)
    try:
        thread = threading.Thread(target=work)
        thread.start()
        has_run.append(True)
        thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert seen


def test_threads_take_turns_at_one_object():
    sender, receiver = huffpipe.PacketSender(), huffpipe.PacketReceiver()
    messages = [CONTENT[: 200 * count] for count in range(40)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(receiver.decode, pool.map(sender.encode, messages))) == messages
