// Options, limits and dictionaries, and their way into the WebAssembly module.

import * as wasm from "../wasm/huffpipe.js";
import { bytesOf, type Input } from "./bytes.js";
import { HuffpipeError } from "./error.js";
import { Handle } from "./handle.js";

/** What both ends know beforehand, so that the first messages are small too. */
export class Dictionary extends Handle<wasm.Dictionary> {
  /** Loads a dictionary file, as `huffpipe --train` writes it. */
  constructor(file: Input) {
    super(new wasm.Dictionary(bytesOf(file)));
  }

  /** The number by which streams name it. */
  get id(): number {
    return this.state.id();
  }
}

/** For compressing streams and messages. */
export interface Options {
  /** From 1 (the default and fastest) to 9. */
  level?: number;
  /** A checksum of 4 bytes for each block (the default), of 2 bytes, or only at a stream's end. */
  check?: "block" | "short" | "end";
  /** How far back a repeat may lie, from 1 KiB to 1 GiB. */
  window?: number;
  dictionary?: Dictionary;
}

/** For decoding streams and messages. */
export interface Limits {
  /** The most bytes of content in all. By default there is no limit. */
  maxOutput?: number;
  /** The largest window, 8 MiB by default. It bounds the decoder's memory. */
  maxWindow?: number;
  /** The longest message, for a `MessageDecoder` 8 MiB by default. */
  maxMessage?: number;
  /** The dictionary that the input may need, or several. */
  dictionary?: Dictionary | readonly Dictionary[];
}

/** For packets. Both ends need the same. */
export interface PacketOptions {
  /** A checksum of 4 bytes (the default) or of 2. */
  check?: "block" | "short";
  dictionary?: Dictionary;
}

const NUMBERS = ["level", "window", "maxOutput", "maxWindow", "maxMessage"] as const;

/** @internal Calls `use` with the module's form of these settings. */
export function withSettings<T>(
  given: Omit<Options, "dictionary"> & Limits,
  use: (settings: wasm.Settings) => T,
): T {
  if (typeof given !== "object") throw new TypeError("options must be an object");
  for (const name of NUMBERS) {
    const value = given[name] ?? 0;
    if (value !== Infinity && !(Number.isInteger(value) && value >= 0)) {
      const text = `invalid option ${name} = ${String(value)}: it needs a whole number from 0 up`;
      throw new HuffpipeError(text, "InvalidOption");
    }
  }
  const check: unknown = given.check ?? "block";
  const settings = new wasm.Settings(String(check), ...NUMBERS.map((name) => given[name]));
  try {
    for (const dictionary of [given.dictionary ?? []].flat()) {
      if (!(dictionary instanceof Dictionary)) throw new TypeError("expected a Dictionary");
      settings.add(dictionary.state);
    }
    return use(settings);
  } finally {
    settings.free();
  }
}
