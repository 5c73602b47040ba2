// What the classes with state in the WebAssembly module have in common.

/** Its memory goes back when it is collected as garbage, or at once with `free`. */
export abstract class Handle<State extends { free(): void }> {
  #state: State | undefined;

  protected constructor(state: State) {
    this.#state = state;
  }

  /** @internal */
  get state(): State {
    if (!this.#state) throw new TypeError(`this ${this.constructor.name} has been freed`);
    return this.#state;
  }

  /** Gives its memory back now. It cannot be used after that. */
  free(): void {
    this.#state?.free();
    this.#state = undefined;
  }
}
