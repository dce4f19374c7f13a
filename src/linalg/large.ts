// Large arrays that are about to be filled.
import { kernels, resolveBackend } from './backend.js';

const LARGE_BYTES = 3 << 20;

/** Takes a new array, and makes its first use cheaper where the system has huge pages. */
export function large<T extends Float64Array | Int32Array>(array: T): T {
  if (array.byteLength >= LARGE_BYTES && resolveBackend() === 'native')
    kernels().preferHugePages(new Int32Array(array.buffer, array.byteOffset, array.byteLength / 4));
  return array;
}
