// Apart from thread.ts, so that the types of the package do not lead to those of piscina.
import { createRequire } from 'node:module';
import type { Piscina } from 'piscina';

/** Not at import, which it would slow down for programs that never start a thread. */
export function loadPiscina(): typeof Piscina {
  return createRequire(import.meta.url)('piscina');
}
