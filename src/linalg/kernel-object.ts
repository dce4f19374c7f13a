import { GreenwaveError } from '../errors.js';

const abandoned = new FinalizationRegistry<() => void>((release) => release());

/** State that lives inside a back end, such as a factorisation. The collector frees it late; `dispose` at once. */
export class KernelObject<Kind extends string = string> {
  /** The C++ type, for the type checker only. */
  declare readonly kind: Kind;
  readonly #module: object;
  readonly #handle: unknown;
  #release: (() => void) | undefined;

  constructor(module: object, handle: unknown, release: () => void) {
    this.#module = module;
    this.#handle = handle;
    this.#release = release;
    abandoned.register(this, release, this);
  }

  handleIn(module: object): unknown {
    if (!this.#release)
      throw new GreenwaveError('BAD_ARGUMENT', 'the object was disposed', { remedy: 'Prepare it again' });
    if (module !== this.#module) {
      throw new GreenwaveError('BAD_ARGUMENT', 'the object belongs to another back end', {
        remedy: 'Prepare it again',
      });
    }
    return this.#handle;
  }

  dispose(): void {
    abandoned.unregister(this);
    this.#release?.();
    this.#release = undefined;
  }
}
