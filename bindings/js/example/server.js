// Serves the example page on loopback, and feeds it made-up readings. Run it with `npm run example`.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname } from "node:path";

import { MessageEncoder } from "huffpipe";
import { WebSocketServer } from "ws";

const TYPES = new Map([
  [".html", "text/html"],
  [".js", "text/javascript"],
  [".wasm", "application/wasm"],
]);

const server = createServer(async (request, response) => {
  const [path] = (request.url ?? "").split("?");
  const isServed = /^\/(dist|example|wasm)\/\w+\.\w+$/.test(path);
  const file = isServed && (await readFile(new URL(`..${path}`, import.meta.url)).catch(() => null));
  response.writeHead(file ? 200 : 404, { "content-type": TYPES.get(extname(path)) ?? "text/plain" });
  response.end(file || "");
});

new WebSocketServer({ server }).on("connection", (socket) => {
  const encoder = new MessageEncoder();
  const timer = setInterval(() => {
    const celsius = Math.round(180 + 40 * Math.random()) / 10;
    const reading = JSON.stringify({ time: new Date(), sensor: "boiler room", celsius });
    socket.send(encoder.encode(new TextEncoder().encode(reading)));
  }, 20);
  socket.on("close", () => clearInterval(timer)).on("error", console.error);
});

server.listen(0, "127.0.0.1", () => {
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  console.log(`Open http://127.0.0.1:${port}/example/index.html`);
});
