"""The vectors of the specification, whose layout is in spec/vectors/README.md."""

import io

import pytest
from support import ROOT, fails

import huffpipe

# The specification names each kind of damage, and they all have the code "Damaged".
CODES = {"Truncated", "NotHuffpipe", "Unsupported", "MissingDictionary", "BadDictionary"}


def vectors(pattern):
    """Each vector as a list of its keys and values."""
    found = []
    for file in sorted((ROOT / "spec/vectors").glob(pattern)):
        for line in filter(None, file.read_text().splitlines()):
            key, _, value = line.partition(" ")
            if key == "vector":
                found.append(pytest.param(lines := [], id=f"{file.stem}: {value}"))
            else:
                lines.append((key, value))
    assert found
    return found


def parse(value):
    words = (word.partition("*") for word in value.split())
    return b"".join(bytes.fromhex(digits) * int(times or 1) for digits, _, times in words)


def joined(vector, wanted):
    return b"".join(parse(value) for key, value in vector if key == wanted)


def dictionaries(vector):
    return [huffpipe.Dictionary(parse(value)) for key, value in vector if key == "dictionary"]


@pytest.mark.parametrize("vector", vectors("accept/*.txt"))
def test_accepted(vector):
    content = huffpipe.decompress(joined(vector, "stream"), dictionary=dictionaries(vector))
    assert content == joined(vector, "content")


@pytest.mark.parametrize("vector", vectors("reject/*.txt"))
def test_rejected_after_the_sound_blocks(vector):
    error, content = dict(vector)["error"], b""
    with fails(error if error in CODES else "Damaged"):
        stream = io.BytesIO(joined(vector, "stream"))
        with huffpipe.open(stream, dictionary=dictionaries(vector)) as file:
            while piece := file.read1():
                content += piece
    assert content == joined(vector, "content")


@pytest.mark.parametrize("vector", vectors("packets.txt"))
def test_packets(vector):
    check = {"4": "block", "2": "short"}[dict(vector)["check"]]
    [dictionary] = dictionaries(vector) or [None]
    receiver = huffpipe.PacketReceiver(check=check, dictionary=dictionary)
    for key, value in vector:
        if key == "packet":
            packet = parse(value)
        elif key == "message":
            assert receiver.decode(packet) == parse(value)
        elif key == "refused":
            with fails("BadPacket"):
                receiver.decode(packet)
        elif key == "ack":
            assert receiver.ack() == (None if value == "none" else parse(value))
