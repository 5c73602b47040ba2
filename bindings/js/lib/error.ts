/** The name of an error's cause. Later releases may add names. */
export type ErrorCode =
  | "Truncated"
  | "NotHuffpipe"
  | "Unsupported"
  | "Damaged"
  | "WindowLimit"
  | "OutputLimit"
  | "MessageLimit"
  | "ExtraBytes"
  | "NeedsRestart"
  | "Finished"
  | "MissingDictionary"
  | "BadDictionary"
  | "BadPacket"
  | "InvalidOption"
  | "OutOfMemory";

/** Bad input, a limit that was passed, or an invalid option. The message gives the details. */
export class HuffpipeError extends Error {
  override readonly name = "HuffpipeError";
  readonly code: ErrorCode;

  constructor(message: string, code: ErrorCode) {
    super(message);
    this.code = code;
  }
}
