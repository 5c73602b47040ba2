// All that the package exports. `node.ts` and `web.ts` add the loading of the WebAssembly module.

export type { Bytes, Input } from "./bytes.js";
export { HuffpipeError, type ErrorCode } from "./error.js";
export { MessageDecoder, MessageEncoder } from "./messages.js";
export { PacketReceiver, PacketSender, isAck } from "./packets.js";
export { Dictionary, type Limits, type Options, type PacketOptions } from "./settings.js";
export { CompressionStream, DecompressionStream, compress, decompress } from "./streams.js";
export type { StreamOptions } from "./streams.js";
