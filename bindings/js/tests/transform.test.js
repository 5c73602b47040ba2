import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { test } from "node:test";

import { CompressionStream, DecompressionStream, compress } from "huffpipe";
import { CONTENT, concat, cut, readings, through, utf8 } from "./support.js";

const STREAM = compress(CONTENT);

test("the bytes do not depend on how the input is cut", async () => {
  for (const size of [333, 1 << 20]) {
    assert.deepEqual(await through(new CompressionStream(), cut(CONTENT, size)), { bytes: STREAM });
    assert.deepEqual(await through(new DecompressionStream(), cut(STREAM, size)), { bytes: CONTENT });
  }
});

test("no content is a stream, but no input is none", async () => {
  const { bytes } = await through(new CompressionStream(), [utf8("")]);
  assert.deepEqual(await through(new DecompressionStream(), [utf8(""), bytes]), { bytes: utf8("") });
  assert.equal((await through(new DecompressionStream(), [])).error.code, "Truncated");
});

test("they are TransformStreams, which Node's pipeline takes", async () => {
  const both = [new CompressionStream(), new DecompressionStream()];
  assert(both.every((stream) => stream instanceof TransformStream));
  assert.deepEqual(concat([await pipeline(Readable.from([CONTENT]), ...both, buffer)]), CONTENT);
});

test("with flush, each chunk arrives while the stream is open", async () => {
  const { readable, writable } = new CompressionStream({ flush: true });
  const reader = readable.pipeThrough(new DecompressionStream()).getReader();
  const writer = writable.getWriter();
  for (const line of readings(3)) {
    const [, { value }] = await Promise.all([writer.write(line), reader.read()]);
    assert.deepEqual(value, line);
  }
});

test("every block before a fault is handed out", async () => {
  const { bytes, error } = await through(new DecompressionStream(), [STREAM.with(-100, ~STREAM.at(-100))]);
  assert.equal(error.code, "Damaged");
  assert(bytes.length > CONTENT.length / 2);
  assert.deepEqual(bytes, CONTENT.subarray(0, bytes.length));
});

test("the writer learns of a fault, and of a reader that has gone", async () => {
  for (const [end, reason] of [
    [(reader) => assert.rejects(reader.read()), { code: "NotHuffpipe" }],
    [(reader) => reader.cancel(new Error("gone")), /gone/],
  ]) {
    const { readable, writable } = new DecompressionStream();
    const writer = writable.getWriter();
    await Promise.allSettled([writer.write(utf8("noise")), end(readable.getReader())]);
    await assert.rejects(writer.closed, reason);
  }
});

test("a chunk is decoded no further than it is read", async () => {
  const mebibyte = compress(new Uint8Array(1 << 20));
  const bomb = concat(Array(10_000).fill(mebibyte));
  const reader = ReadableStream.from([bomb]).pipeThrough(new DecompressionStream()).getReader();
  assert((await reader.read()).value.length <= 1 << 20);
  await reader.cancel();
});

test("limits and wrong chunks end a stream with an error", async () => {
  const limited = await through(new DecompressionStream({ maxOutput: 10 }), [STREAM]);
  assert.equal(limited.error.code, "OutputLimit");
  for (const stream of [new CompressionStream(), new DecompressionStream()]) {
    assert((await through(stream, ["text"])).error instanceof TypeError);
  }
});
