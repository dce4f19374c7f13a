// What a back end provides, and the checked functions that both back ends are called through.
import { type ErrorCode, GreenwaveError, messageOf } from '../errors.js';
import { KernelObject } from './kernel-object.js';
import type { Kernels } from './kernel-types.js';
import { activeRecorder } from './profile.js';

export interface RawKernel {
  name: string;
  /** One letter for the result and one for each argument; see native/core/api.h. */
  signature: string;
  /** Throws "CODE:cause". Objects are raw handles. */
  call(...args: unknown[]): unknown;
}

export interface KernelModule {
  kernels: RawKernel[];
  release(handle: unknown): void;
  /** The BLAS in use. */
  blas: string;
}

const REMEDIES: Partial<Record<ErrorCode, string>> = {
  OUT_OF_MEMORY: 'Use fewer workers or a smaller system; WASM ends at 4 GB, and the native back end does not',
};

function translated(error: unknown, kernel: string): unknown {
  const match = /^([A-Z_]+):(.*)$/s.exec(messageOf(error));
  if (!match) return error;
  const code = match[1] as ErrorCode;
  return new GreenwaveError(code, match[2], { place: `kernel ${kernel}`, remedy: REMEDIES[code] });
}

function fits(letter: string, value: unknown): boolean {
  if (letter === 'n') return typeof value === 'number' || typeof value === 'boolean';
  if (letter === 'o') return value instanceof KernelObject;
  return letter === 'D' || letter === 'd' ? value instanceof Float64Array : value instanceof Int32Array;
}

function checked(
  module: KernelModule,
  backend: string,
  { name, signature, call }: RawKernel,
): (...args: unknown[]) => unknown {
  const count = signature.length - 1;
  return (...args) => {
    for (let i = 0; i < Math.max(count, args.length); i++) {
      const value = args[i];
      if (i >= count || !fits(signature[i + 1], value)) {
        throw new GreenwaveError('BAD_ARGUMENT', `argument ${i} is missing or of the wrong type`, {
          place: `kernel ${name}`,
        });
      }
      if (value instanceof KernelObject) args[i] = value.handleIn(module);
    }
    let result: unknown;
    try {
      const recorder = activeRecorder();
      result = recorder ? recorder.kernel(name, backend, args, call) : call(...args);
    } catch (error) {
      throw translated(error, name);
    }
    return signature[0] === 'o' ? own(module, result) : result;
  };
}

// A function of its own, so that the release closure holds nothing but the handle.
function own(module: KernelModule, handle: unknown): KernelObject {
  return new KernelObject(module, handle, () => module.release(handle));
}

export function bindKernels(module: KernelModule, backend: string): Kernels {
  return Object.fromEntries(
    module.kernels.map((kernel) => [kernel.name, checked(module, backend, kernel)]),
  ) as unknown as Kernels;
}
