// The package as a user gets it, with the example on its page.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";

import { ROOT, newFolder } from "./support.js";

const SOURCE = join(ROOT, "bindings/js");

test("the page's example runs and has the right types, once the package is installed", () => {
  const cwd = newFolder();
  const run = (program, ...rest) => execFileSync(program, rest, { cwd, encoding: "utf8" });
  const archive = run("npm", "pack", "--silent", "--ignore-scripts", SOURCE).trim();
  writeFileSync(join(cwd, "package.json"), '{"type": "module"}');
  run("npm", "install", "--silent", "--offline", `./${archive}`);

  const [, example] = readFileSync(join(SOURCE, "README.md"), "utf8").match(/```js\n(.*?)```/s);
  writeFileSync(join(cwd, "example.ts"), example);
  run(join(SOURCE, "node_modules/.bin/tsc"), "--strict", "--module", "nodenext", "example.ts");
  assert.equal(run(process.execPath, "example.js"), "abracadabra\nt=1041\nt=1042\nBadPacket\n");
});
