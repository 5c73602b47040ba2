import assert from "node:assert/strict";
import { test } from "node:test";
import { runInNewContext } from "node:vm";

import { Dictionary, HuffpipeError, MessageEncoder, compress, decompress } from "huffpipe";
import { CONTENT, concat, damaged, fails, readings, trainDictionary, utf8 } from "./support.js";

test("content comes back", () => {
  for (const content of [utf8(""), utf8("a"), CONTENT]) {
    assert.deepEqual(decompress(compress(content)), content);
  }
});

test("any buffer or view is taken, and nothing else", () => {
  const { buffer } = Uint8Array.of(0, 1, 2, 3, 4, 5);
  for (const [input, bytes] of [
    [buffer, [0, 1, 2, 3, 4, 5]],
    [new DataView(buffer, 1, 2), [1, 2]],
    [new Uint16Array(buffer, 2, 2), [2, 3, 4, 5]],
    [new SharedArrayBuffer(1), [0]],
    [runInNewContext("new ArrayBuffer(2)"), [0, 0]],
  ]) {
    assert.deepEqual([...decompress(compress(input))], bytes);
  }
  for (const input of ["text", 5, [1, 2], null, undefined]) {
    assert.throws(() => compress(input), TypeError);
  }
});

test("an invalid option is named at once", () => {
  const wrong = [["level", 0], ["level", 257], ["level", 1.5], ["check", "crc"], ["window", 5]];
  for (const [name, value] of wrong) {
    const text = new RegExp(`${name} = ${value}:`);
    fails("InvalidOption", () => compress(utf8(""), { [name]: value }), text);
    fails("InvalidOption", () => new MessageEncoder({ [name]: value }), text);
  }
  for (const maxOutput of [-1, NaN, "5"]) {
    fails("InvalidOption", () => decompress(utf8(""), { maxOutput }), /maxOutput/);
  }
  assert.throws(() => compress(utf8(""), 9), TypeError);
});

test("limits are kept", () => {
  const stream = compress(CONTENT);
  for (const maxOutput of [CONTENT.length, 2 ** 32, Infinity]) {
    assert.equal(decompress(stream, { maxOutput }).length, CONTENT.length);
  }
  fails("OutputLimit", () => decompress(stream, { maxOutput: CONTENT.length - 1 }));
  fails("WindowLimit", () => decompress(stream, { maxWindow: 1024 }));
});

test("all damage is an error", () => {
  for (const stream of damaged(compress(concat(readings(10))))) {
    assert.throws(() => decompress(stream), HuffpipeError);
  }
});

test("a stream needs its dictionary", () => {
  const { dictionary } = trainDictionary();
  const stream = compress(readings(1)[0], { dictionary });
  assert.deepEqual(decompress(stream, { dictionary }), readings(1)[0]);
  fails("MissingDictionary", () => decompress(stream), new RegExp(dictionary.id.toString(16)));
  fails("BadDictionary", () => new Dictionary(stream));
  assert.throws(() => decompress(stream, { dictionary: stream }), TypeError);
});

test("what has been freed says so, and what was made with it lives on", () => {
  const { dictionary } = trainDictionary();
  const encoder = new MessageEncoder({ dictionary });
  dictionary.free();
  dictionary.free();
  assert.throws(() => new MessageEncoder({ dictionary }), /Dictionary has been freed/);
  assert(encoder.encode(readings(1)[0]).length < readings(1)[0].length);
});
