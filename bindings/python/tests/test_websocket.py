"""Two `websockets` clients read from the server of examples/websocket.rs."""

import json
import subprocess

from support import BUILT
from websockets.sync.client import connect

import huffpipe


def seconds(socket):
    decoder = huffpipe.MessageDecoder(max_message=1024)
    return [json.loads(decoder.decode(data))["second"] for data in socket]


def test_an_early_and_a_late_subscriber():
    line = [BUILT / "examples/websocket", "127.0.0.1:0"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().strip()
            settings = {"proxy": None, "max_queue": None}
            with connect(address, **settings) as early, connect(address, **settings) as late:
                assert seconds(early) == list(range(1000))
                assert seconds(late) == list(range(500, 1000))
            assert server.wait(60) == 0
        finally:
            server.kill()
