// Packets, for links that lose, repeat and reorder messages, such as UDP.

import * as wasm from "../wasm/huffpipe.js";
import { bytesOf, type Bytes, type Input } from "./bytes.js";
import { Handle } from "./handle.js";
import { withSettings, type PacketOptions } from "./settings.js";

/** The sending end of a lossy link. */
export class PacketSender extends Handle<wasm.PacketSender> {
  constructor(options: PacketOptions = {}) {
    super(withSettings(options, (settings) => new wasm.PacketSender(settings)));
  }

  /** Returns the packet for a message of up to 65,535 bytes. */
  encode(message: Input): Bytes {
    return this.state.encode(bytesOf(message)) as Bytes;
  }

  /** Takes what the receiver's `ack` gave. The sender stays usable after a `HuffpipeError`. */
  takeAck(ack: Input): void {
    this.state.take_ack(bytesOf(ack));
  }
}

/** The receiving end of a lossy link. */
export class PacketReceiver extends Handle<wasm.PacketReceiver> {
  constructor(options: PacketOptions = {}) {
    super(withSettings(options, (settings) => new wasm.PacketReceiver(settings)));
  }

  /** Returns the message of a packet. The receiver stays usable after a `HuffpipeError`. */
  decode(packet: Input): Bytes {
    return this.state.decode(bytesOf(packet)) as Bytes;
  }

  /** Returns an ack to send back, if there is one. Ask after each `decode`, also one that failed. */
  ack(): Bytes | undefined {
    return this.state.ack() as Bytes | undefined;
  }
}

/** Tells an ack from a packet, on a channel that carries both. */
export function isAck(data: Input): boolean {
  return wasm.is_ack(bytesOf(data));
}
