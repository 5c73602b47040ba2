"""Exchanges with the command, in both directions."""

import io

import pytest
from cobs import cobs
from support import CONTENT, readings

import huffpipe

MESSAGES = readings(100)


@pytest.fixture(params=["without a dictionary", "with one"])
def shared(request, dictionary, tmp_path):
    """The settings of our end, and the flags of the command's."""
    if request.param != "with one":
        return {}, []
    (tmp_path / "dictionary").write_bytes(bytes(dictionary))
    return {"dictionary": dictionary}, ["-D", tmp_path / "dictionary"]


def test_streams(command, shared):
    settings, flags = shared
    assert command("-d", *flags, data=huffpipe.compress(CONTENT, **settings)) == CONTENT
    assert huffpipe.decompress(command(*flags, data=CONTENT), **settings) == CONTENT


def test_files(command, shared):
    settings, flags = shared
    with huffpipe.open(memory := io.BytesIO(), "w", **settings) as file:
        file.write(CONTENT)
    assert command("-d", *flags, data=memory.getvalue()) == CONTENT
    stream = command("--split=line", *flags, data=b"".join(MESSAGES))
    with huffpipe.open(io.BytesIO(stream), **settings) as file:
        assert list(file) == MESSAGES


@pytest.mark.parametrize("check", ["block", "short"])
def test_packets(command, shared, check):
    settings, flags = shared
    flags = ["--packets", f"--check={check}", *flags]
    sender = huffpipe.PacketSender(check=check, **settings)
    frames = b"".join(cobs.encode(sender.encode(message)) + b"\0" for message in MESSAGES)
    assert command("-d", *flags, data=frames) == b"".join(MESSAGES)

    receiver = huffpipe.PacketReceiver(check=check, **settings)
    frames = command(*flags, data=b"".join(MESSAGES)).split(b"\0")
    assert [receiver.decode(cobs.decode(frame)) for frame in frames if frame] == MESSAGES
