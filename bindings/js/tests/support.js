import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

import { Dictionary, HuffpipeError } from "huffpipe";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
// Where `cargo test` has left the command.
const BUILT = process.env.HUFFPIPE_BUILT ?? join(ROOT, "target/debug");

export const utf8 = (text) => new TextEncoder().encode(text);
export const concat = (pieces) => Uint8Array.from(Buffer.concat(pieces));

export function readings(count) {
  const line = (n) => `{"sensor":"boiler room","count":${n},"celsius":${18 + ((n * n) % 7)}}\n`;
  return Array.from({ length: count }, (_, n) => utf8(line(n)));
}

// More than two blocks.
export const CONTENT = concat(readings(6000));

export function command(flags, input) {
  return new Uint8Array(execFileSync(join(BUILT, "huffpipe"), flags, { input }));
}

/** A folder that goes when the process ends. */
export function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), "huffpipe-"));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  return folder;
}

export function trainDictionary() {
  const path = join(newFolder(), "dictionary");
  command(["-q", "--train", "--split=line", "-o", path], concat(readings(300)));
  return { path, dictionary: new Dictionary(readFileSync(path)) };
}

export function fails(code, action, text = /./) {
  assert.throws(action, (error) => {
    assert(error instanceof HuffpipeError, error);
    assert.equal(error.code, code);
    assert.match(error.message, text);
    return true;
  });
}

/** Every proper prefix of `bytes`, and `bytes` with each bit flipped. */
export function* damaged(bytes) {
  for (const [at, byte] of bytes.entries()) {
    yield bytes.subarray(0, at);
    for (let bit = 0; bit < 8; bit++) yield bytes.with(at, byte ^ (1 << bit));
  }
}

/** Sends chunks through a TransformStream. Returns what came out, and the error that ended it. */
export async function through(transform, chunks) {
  const output = [];
  try {
    for await (const chunk of ReadableStream.from(chunks).pipeThrough(transform)) output.push(chunk);
  } catch (error) {
    return { bytes: concat(output), error };
  }
  return { bytes: concat(output) };
}

export function* cut(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}
