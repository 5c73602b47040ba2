// Exchanges with the command, in both directions.

import assert from "node:assert/strict";
import { test } from "node:test";

import { compress, decompress } from "huffpipe";
import { CONTENT, command, trainDictionary } from "./support.js";

const { path, dictionary } = trainDictionary();

for (const [name, options, flags] of [
  ["the defaults", {}, []],
  ["a dictionary", { dictionary, check: "short" }, ["-D", path, "--check=short"]],
  ["a level and a window", { level: 3, window: 4096 }, ["-3", "--window=4k"]],
]) {
  test(`streams with ${name}`, () => {
    const ours = compress(CONTENT, options);
    const theirs = command([...flags, "--flush=never"], CONTENT);
    assert.deepEqual(command(["-d", ...flags], ours), CONTENT);
    assert.deepEqual(decompress(theirs, options), CONTENT);
    // So the options mean what the flags do, and WebAssembly gives the same bytes.
    assert.deepEqual(ours, theirs);
  });
}
