// Streams: whole in one call, or through a TransformStream.

import * as wasm from "../wasm/huffpipe.js";
import { bytesOf, type Bytes, type Input } from "./bytes.js";
import { withSettings, type Limits, type Options } from "./settings.js";

/** Compresses `data` into one stream. */
export function compress(data: Input, options: Options = {}): Bytes {
  return withSettings(options, (settings) => wasm.compress(settings, bytesOf(data)) as Bytes);
}

/** Decompresses one stream, or several in a row. Set `maxOutput` for data from strangers. */
export function decompress(data: Input, limits: Limits = {}): Bytes {
  return withSettings(limits, (settings) => wasm.decompress(settings, bytesOf(data)) as Bytes);
}

/** For a `CompressionStream`. */
export interface StreamOptions extends Options {
  /** Sends each chunk on at once, for a live reader. By default, chunks are gathered into blocks. */
  flush?: boolean;
}

/** Compresses what is written to it, as the web's `CompressionStream` does. */
export class CompressionStream extends TransformStream<Input, Bytes> {
  constructor(options: StreamOptions = {}) {
    const encoder = withSettings(options, (settings) => new wasm.StreamEncoder(settings));
    super({
      transform(chunk, controller) {
        const bytes = encoder.write(bytesOf(chunk), options.flush ?? false) as Bytes;
        if (bytes.length > 0) controller.enqueue(bytes);
      },
      flush(controller) {
        controller.enqueue(encoder.finish() as Bytes);
        encoder.free();
      },
    });
  }
}

/**
 * Decompresses what is written to it, as the web's `DecompressionStream` does. It decodes no further
 * than it is read, and hands out every block before a fault.
 */
export class DecompressionStream extends TransformStream<Input, Bytes> {
  constructor(limits: Limits = {}) {
    const decoder = withSettings(limits, (settings) => new wasm.StreamDecoder(settings));
    // A transformer would have to queue all that a chunk expands to, and an error would drop that
    // queue. So it only passes a copy of the input on, and the decoding is done when a reader asks.
    super({
      transform(chunk, controller) {
        controller.enqueue(bytesOf(chunk).slice());
      },
    });
    Object.defineProperty(this, "readable", { value: decoded(this.readable.getReader(), decoder) });
  }
}

function decoded(
  input: ReadableStreamDefaultReader<Bytes>,
  decoder: wasm.StreamDecoder,
): ReadableStream<Bytes> {
  let hasInputEnded = false;

  /** It is empty at the end of the content. */
  async function nextBlock(): Promise<Bytes> {
    for (;;) {
      const block = decoder.read() as Bytes;
      if (block.length > 0 || hasInputEnded) return block;
      const { done, value } = await input.read();
      hasInputEnded = done;
      if (done) decoder.finish();
      else decoder.write(value);
    }
  }

  const source: UnderlyingDefaultSource<Bytes> = {
    async pull(controller) {
      try {
        const block = await nextBlock();
        if (block.length > 0) {
          controller.enqueue(block);
          return;
        }
        controller.close();
      } catch (error) {
        controller.error(error);
        // The writer learns of it too.
        await input.cancel(error);
      }
      decoder.free();
    },
    cancel: (reason) => input.cancel(reason),
  };
  return new ReadableStream(source, { highWaterMark: 0 });
}
