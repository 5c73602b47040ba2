// The entry point for Node. It awaits nothing, so `require` can load it too.

import { readFileSync } from "node:fs";

import { initSync } from "../wasm/huffpipe.js";

initSync({ module: readFileSync(new URL("../wasm/huffpipe_bg.wasm", import.meta.url)) });

export * from "./api.js";
