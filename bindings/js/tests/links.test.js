import assert from "node:assert/strict";
import { test } from "node:test";

import { MessageDecoder, MessageEncoder, PacketReceiver, PacketSender, isAck } from "huffpipe";
import { CONTENT, damaged, fails, readings, trainDictionary, utf8 } from "./support.js";

const { dictionary } = trainDictionary();

test("messages arrive and shrink", () => {
  const [encoder, decoder] = [new MessageEncoder(), new MessageDecoder()];
  for (const message of [utf8(""), CONTENT, ...readings(100)]) {
    assert.deepEqual(decoder.decode(encoder.encode(message)), message);
  }
  const [next] = readings(101).slice(-1);
  assert(encoder.encode(next).length < next.length / 3);
});

test("a decoder goes on from a restart", () => {
  const encoder = new MessageEncoder({ dictionary, check: "short" });
  const decoder = new MessageDecoder({ dictionary, maxMessage: 5 });
  fails("MessageLimit", () => decoder.decode(encoder.encode(utf8("too long"))));
  fails("NeedsRestart", () => decoder.decode(encoder.encode(utf8("short"))));
  encoder.restart();
  assert.deepEqual(decoder.decode(encoder.encode(utf8("short"))), utf8("short"));
});

test("damage never gives a wrong message", () => {
  const [message] = readings(1);
  for (const data of damaged(new MessageEncoder().encode(message))) {
    try {
      // A few bits make no difference to the content.
      assert.deepEqual(new MessageDecoder().decode(data), message);
    } catch (error) {
      assert.equal(error.name, "HuffpipeError");
    }
  }
});

function bytesOverALossyLink(options, hasAcks) {
  const [sender, receiver] = [new PacketSender(options), new PacketReceiver(options)];
  let total = 0;
  for (const [number, message] of readings(200).entries()) {
    const packet = sender.encode(message);
    total += packet.length;
    assert(!isAck(packet));
    if (number % 5 === 3) continue;
    assert.deepEqual(receiver.decode(packet), message);
    const ack = receiver.ack();
    if (hasAcks && ack) {
      assert(isAck(ack));
      sender.takeAck(ack);
    }
  }
  return total;
}

test("packets bear loss, and gain from acks and dictionaries", () => {
  const oneWay = bytesOverALossyLink({}, false);
  assert(bytesOverALossyLink({}, true) < oneWay / 2);
  assert(bytesOverALossyLink({ dictionary }, false) < oneWay / 2);
  assert.equal(bytesOverALossyLink({ check: "short" }, false), oneWay - 2 * 200);
});

test("both ends outlive damaged packets and acks", () => {
  const [sender, receiver] = [new PacketSender(), new PacketReceiver()];
  const packet = sender.encode(utf8("a message"));
  for (const bad of damaged(packet)) fails("BadPacket", () => receiver.decode(bad));
  assert.deepEqual(receiver.decode(packet), utf8("a message"));
  for (const bad of damaged(receiver.ack())) fails("BadPacket", () => sender.takeAck(bad));
  fails("MessageLimit", () => sender.encode(new Uint8Array(65536)));
  assert.deepEqual(receiver.decode(sender.encode(utf8("another"))), utf8("another"));
});
