// Messages, for transports that keep order and boundaries, such as WebSocket.

import * as wasm from "../wasm/huffpipe.js";
import { bytesOf, type Bytes, type Input } from "./bytes.js";
import { Handle } from "./handle.js";
import { withSettings, type Limits, type Options } from "./settings.js";

/** Compresses messages one by one, each with what the earlier ones taught. */
export class MessageEncoder extends Handle<wasm.MessageEncoder> {
  constructor(options: Options = {}) {
    super(withSettings(options, (settings) => new wasm.MessageEncoder(settings)));
  }

  /** Returns the bytes to send for this message, as one unit of the transport. */
  encode(message: Input): Bytes {
    return this.state.encode(bytesOf(message)) as Bytes;
  }

  /** Makes the next message need no earlier one, for a decoder that is new or has failed. */
  restart(): void {
    this.state.restart();
  }
}

/** Decompresses the messages of a `MessageEncoder`, which must all come, and in order. */
export class MessageDecoder extends Handle<wasm.MessageDecoder> {
  constructor(limits: Limits = {}) {
    super(withSettings(limits, (settings) => new wasm.MessageDecoder(settings)));
  }

  /**
   * Returns the message for what one call of `encode` gave. After a `HuffpipeError`, the decoder goes
   * on from the encoder's next restart.
   */
  decode(data: Input): Bytes {
    return this.state.decode(bytesOf(data)) as Bytes;
  }
}
