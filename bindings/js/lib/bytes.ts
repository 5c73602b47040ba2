// Bytes as callers give them and get them.

/** An `ArrayBuffer`, or any view of one, such as a `Uint8Array` or Node's `Buffer`. */
export type Input = ArrayBufferLike | ArrayBufferView;

/** Every result has a buffer of its own, so web APIs such as `Blob` and `WebSocket` take it. */
export type Bytes = Uint8Array<ArrayBuffer>;

/** @internal The module would take a string or a wider array too, and make wrong bytes of it. */
export function bytesOf(input: Input): Uint8Array {
  if (ArrayBuffer.isView(input)) {
    return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  }
  // Unlike `instanceof`, the tag also tells the buffers of another frame or context.
  if (Object.prototype.toString.call(input).endsWith("ArrayBuffer]")) {
    return new Uint8Array(input);
  }
  throw new TypeError("expected an ArrayBuffer or a view of one; encode text with TextEncoder");
}
