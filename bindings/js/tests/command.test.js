// Exchanges with the command, in both directions.

import assert from "node:assert/strict";
import { test } from "node:test";

import { PacketReceiver, PacketSender, compress, decompress } from "huffpipe";
import { CONTENT, command, concat, readings, trainDictionary } from "./support.js";

const { path, dictionary } = trainDictionary();
const SETTINGS = [
  ["the defaults", {}, []],
  ["a dictionary", { dictionary, check: "short" }, ["-D", path, "--check=short"]],
  ["a level and a window", { level: 3, window: 4096 }, ["-3", "--window=4k"]],
];

for (const [name, options, flags] of SETTINGS) {
  test(`streams with ${name}`, () => {
    const ours = compress(CONTENT, options);
    const theirs = command([...flags, "--flush=never"], CONTENT);
    assert.deepEqual(command(["-d", ...flags], ours), CONTENT);
    assert.deepEqual(decompress(theirs, options), CONTENT);
    // So the options mean what the flags do, and WebAssembly gives the same bytes.
    assert.deepEqual(ours, theirs);
  });
}

/** COBS and a zero byte, for a packet of less than 254 bytes. */
function frame(packet) {
  const bytes = Uint8Array.of(0, ...packet, 0);
  for (let at = 0; at <= packet.length; at += bytes[at]) bytes[at] = bytes.indexOf(0, at + 1) - at;
  return bytes;
}

/** The packets in such frames. */
function* unframe(bytes) {
  for (let start = 0, end; start < bytes.length; start = end + 1) {
    end = bytes.indexOf(0, start);
    const packet = bytes.slice(start, end);
    for (let at = start; at < end; at += bytes[at]) packet[at - start] = 0;
    if (end > start) yield packet.subarray(1);
  }
}

for (const [name, options, flags] of SETTINGS.slice(0, 2)) {
  test(`packets with ${name}`, () => {
    const [sender, receiver] = [new PacketSender(options), new PacketReceiver(options)];
    const messages = readings(100);
    const ours = concat(messages.map((message) => frame(sender.encode(message))));
    assert.deepEqual(command(["-d", "--packets", ...flags], ours), concat(messages));
    const theirs = [...unframe(command(["--packets", ...flags], concat(messages)))];
    assert.deepEqual(theirs.map((packet) => receiver.decode(packet)), messages);
  });
}
