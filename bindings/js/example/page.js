// Decodes a WebSocket feed and shows the bytes saved. `?feed=ws://HOST:PORT` names another feed.

import { MessageDecoder } from "../dist/web.js";

/** @type {(id: string, value: string | number) => void} */
const show = (id, value) => {
  document.getElementById(id)?.replaceChildren(value.toLocaleString());
};

const feed = new URLSearchParams(location.search).get("feed") ?? `ws://${location.host}`;
const socket = new WebSocket(feed);
socket.binaryType = "arraybuffer";
socket.onopen = () => show("state", `Reading ${feed}`);
socket.onclose = () => show("state", "The feed has closed");

const decoder = new MessageDecoder({ maxMessage: 65536 });
let [messages, content, received] = [0, 0, 0];

socket.onmessage = (/** @type {MessageEvent<ArrayBuffer>} */ { data }) => {
  try {
    const message = decoder.decode(data);
    content += message.length;
    received += data.byteLength;
    show("latest", new TextDecoder().decode(message));
  } catch (error) {
    // The decoder goes on from the feed's next restart.
    show("latest", String(error));
    return;
  }
  show("messages", ++messages);
  show("content", content);
  show("received", received);
  show("saved", `${(content - received).toLocaleString()} (${Math.round(100 - (100 * received) / content)}%)`);
};
