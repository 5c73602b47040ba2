import random
from contextlib import suppress

import pytest
from support import CONTENT, damaged, fails, readings

import huffpipe


def test_messages_arrive_and_shrink():
    encoder, decoder = huffpipe.MessageEncoder(), huffpipe.MessageDecoder()
    for message in [b"", CONTENT, *readings(100)]:
        data = encoder.encode(message)
        assert decoder.decode(data) == message
    assert len(data) < len(message) / 3


def test_a_decoder_goes_on_from_a_restart(dictionary):
    encoder = huffpipe.MessageEncoder(dictionary=dictionary, check="short")
    decoder = huffpipe.MessageDecoder(dictionary=dictionary)
    with fails("MissingDictionary"):
        huffpipe.MessageDecoder().decode(encoder.encode(b"first"))
    with fails("NeedsRestart"):
        decoder.decode(encoder.encode(b"second"))
    encoder.restart()
    assert decoder.decode(encoder.encode(b"third")) == b"third"
    with fails("ExtraBytes"):
        decoder.decode(encoder.encode(b"fourth") + encoder.encode(b"fifth"))


@pytest.mark.parametrize(
    ("limit", "code"),
    [("max_message", "MessageLimit"), ("max_output", "OutputLimit"), ("max_window", "WindowLimit")],
)
def test_limits_of_messages(limit, code):
    with fails(code):
        huffpipe.MessageDecoder(**{limit: 99}).decode(huffpipe.MessageEncoder().encode(bytes(100)))


def test_damage_never_gives_a_wrong_message():
    message = b"".join(readings(3))
    for data in damaged(huffpipe.MessageEncoder().encode(message)):
        # A few bits make no difference to the content.
        with suppress(huffpipe.Error):
            assert huffpipe.MessageDecoder().decode(data) == message


def bytes_over_a_lossy_link(*, acks=True, **settings):
    sender, receiver = huffpipe.PacketSender(**settings), huffpipe.PacketReceiver(**settings)
    rng, total = random.Random(0), 0
    for message in readings(200):
        packet = sender.encode(message)
        total += len(packet)
        assert not huffpipe.is_ack(packet)
        if rng.random() < 0.2:
            continue
        assert receiver.decode(packet) == message
        if acks and (ack := receiver.ack()) is not None:
            assert huffpipe.is_ack(ack)
            sender.take_ack(ack)
    return total


def test_packets_bear_loss_and_gain_from_acks_and_dictionaries(dictionary):
    one_way = bytes_over_a_lossy_link(acks=False)
    assert bytes_over_a_lossy_link() < one_way / 2
    assert bytes_over_a_lossy_link(acks=False, dictionary=dictionary) < one_way / 2
    assert bytes_over_a_lossy_link(acks=False, check="short") == one_way - 2 * 200


def test_both_ends_outlive_damaged_packets_and_acks():
    sender, receiver = huffpipe.PacketSender(), huffpipe.PacketReceiver()
    packet = sender.encode(b"a message")
    for bad in damaged(packet):
        with fails("BadPacket"):
            receiver.decode(bad)
    assert receiver.decode(packet) == b"a message"
    for bad in damaged(receiver.ack()):
        with fails("BadPacket"):
            sender.take_ack(bad)
    assert receiver.decode(sender.encode(b"another")) == b"another"


def test_what_packets_cannot_do():
    with fails("MessageLimit"):
        huffpipe.PacketSender().encode(bytes(65536))
    with fails("InvalidOption"):
        huffpipe.PacketReceiver(check="end")
