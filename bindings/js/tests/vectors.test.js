// The vectors of the specification, whose layout is in spec/vectors/README.md.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { DecompressionStream, Dictionary, PacketReceiver, decompress } from "huffpipe";
import { ROOT, concat, fails, through } from "./support.js";

const FOLDER = join(ROOT, "spec/vectors");
// The specification names each kind of damage, and they all have the code "Damaged".
const CODES = ["Truncated", "NotHuffpipe", "Unsupported", "MissingDictionary", "BadDictionary"];

/** Each vector's name, and its other lines as keys and values. */
function vectors(file) {
  const found = [];
  for (const line of readFileSync(join(FOLDER, file), "ascii").split("\n").filter(Boolean)) {
    const [key, ...words] = line.split(" ");
    if (key === "vector") found.push({ name: words.join(" "), lines: [] });
    else found.at(-1).lines.push([key, words]);
  }
  assert(found.length > 0);
  return found;
}

function parse(words) {
  const parts = words.map((word) => word.split("*"));
  return concat(parts.map(([digits, times = 1]) => Buffer.from(digits.repeat(times), "hex")));
}

const all = (lines, wanted) => lines.filter(([key]) => key === wanted).map(([, words]) => words);
const joined = (lines, wanted) => parse(all(lines, wanted).flat());
const dictionaries = (lines) => all(lines, "dictionary").map((file) => new Dictionary(parse(file)));

for (const file of readdirSync(join(FOLDER, "accept"))) {
  test(`accept/${file}`, () => {
    for (const { name, lines } of vectors(`accept/${file}`)) {
      const content = decompress(joined(lines, "stream"), { dictionary: dictionaries(lines) });
      assert.deepEqual(content, joined(lines, "content"), name);
    }
  });
}

async function decode(lines) {
  try {
    const transform = new DecompressionStream({ dictionary: dictionaries(lines) });
    return await through(transform, [joined(lines, "stream")]);
  } catch (error) {
    return { bytes: concat([]), error };
  }
}

for (const file of readdirSync(join(FOLDER, "reject"))) {
  test(`reject/${file}`, async () => {
    for (const { name, lines } of vectors(`reject/${file}`)) {
      const [[expected]] = all(lines, "error");
      const { bytes, error } = await decode(lines);
      assert.equal(error?.code, CODES.includes(expected) ? expected : "Damaged", name);
      assert.deepEqual(bytes, joined(lines, "content"), name);
    }
  });
}

test("packets.txt", () => {
  for (const { name, lines } of vectors("packets.txt")) {
    const check = { 4: "block", 2: "short" }[all(lines, "check")[0][0]];
    const receiver = new PacketReceiver({ check, dictionary: dictionaries(lines)[0] });
    let packet;
    for (const [key, words] of lines) {
      if (key === "packet") packet = parse(words);
      if (key === "message") assert.deepEqual(receiver.decode(packet), parse(words), name);
      if (key === "refused") fails("BadPacket", () => receiver.decode(packet));
      if (key === "ack") {
        assert.deepEqual(receiver.ack(), words[0] === "none" ? undefined : parse(words), name);
      }
    }
  }
});
