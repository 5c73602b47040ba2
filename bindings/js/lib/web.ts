// The entry point for browsers. An import of it waits until the module has been fetched.

import init from "../wasm/huffpipe.js";

await init();

export * from "./api.js";
