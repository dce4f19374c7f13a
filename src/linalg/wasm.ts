// Calls the C interface of native/core/api.h in the WASM module, copying arrays in and out.
import { readFileSync } from 'node:fs';
import type { KernelModule, RawKernel } from './kernel-module.js';

interface Exports {
  memory: { buffer: ArrayBuffer };
  _initialize(): void;
  malloc(bytes: number): number;
  free(pointer: number): void;
  gw_kernel_count(): number;
  gw_kernel_name(kernel: number): number;
  gw_kernel_signature(kernel: number): number;
  gw_call(kernel: number, values: number, message: number, capacity: number): number;
  gw_release(owner: number): void;
}

declare const WebAssembly: {
  Module: { new (bytes: Uint8Array): object; imports(module: object): { module: string; name: string }[] };
  Instance: new (module: object, imports: object) => { exports: Exports };
};

/** The layout of gw_value in wasm32. */
const VALUE = { bytes: 24, data: 8, length: 12, owner: 16 };
const MAX_VALUES = 33;
const MESSAGE_BYTES = 512;
const ADDRESS_SPACE = 2 ** 32;

type NumberArray = Float64Array | Int32Array;

function instantiate(): Exports {
  const module = new WebAssembly.Module(readFileSync(new URL('../../wasm/greenwave.wasm', import.meta.url)));
  const harmless: Record<string, (...pointers: number[]) => number> = {
    emscripten_notify_memory_growth: () => 0,
    environ_get: () => 0,
    // The environment is empty.
    environ_sizes_get(...pointers) {
      for (const pointer of pointers) new DataView(exports.memory.buffer).setUint32(pointer, 0);
      return 0;
    },
  };
  const imports: Record<string, Record<string, unknown>> = {};
  // The C library also links its exit call, but no kernel may reach that.
  for (const { module: space, name } of WebAssembly.Module.imports(module)) {
    const refuse = (): never => {
      throw new Error(`INTERNAL:a kernel called ${name}`);
    };
    imports[space] = { ...imports[space], [name]: harmless[name] ?? refuse };
  }
  const { exports } = new WebAssembly.Instance(module, imports);
  exports._initialize();
  return exports;
}

class WasmModule implements KernelModule {
  readonly blas = 'reference LAPACK with a SIMD matrix product';
  readonly kernels: RawKernel[];
  readonly #wasm = instantiate();
  readonly #values = this.#wasm.malloc(MAX_VALUES * VALUE.bytes) >>> 0;
  readonly #message = this.#wasm.malloc(MESSAGE_BYTES) >>> 0;
  #heap = this.#views();

  constructor() {
    this.kernels = Array.from({ length: this.#wasm.gw_kernel_count() }, (_, kernel) => {
      const signature = this.#text(this.#wasm.gw_kernel_signature(kernel));
      return {
        name: this.#text(this.#wasm.gw_kernel_name(kernel)),
        signature,
        call: (...args) => this.#call(kernel, signature, args),
      };
    });
  }

  release(handle: unknown): void {
    this.#wasm.gw_release(handle as number);
  }

  #views(): { doubles: Float64Array; integers: Int32Array } {
    const { buffer } = this.#wasm.memory;
    return { doubles: new Float64Array(buffer), integers: new Int32Array(buffer) };
  }

  /** Growth of the memory empties every view of it. */
  #refresh(): void {
    if (this.#heap.doubles.length === 0) this.#heap = this.#views();
  }

  #text(pointer: number): string {
    const bytes = Buffer.from(this.#wasm.memory.buffer, pointer >>> 0, MESSAGE_BYTES);
    return bytes.toString('utf8', 0, bytes.indexOf(0));
  }

  #field(slot: number, offset: number): number {
    return (this.#values + slot * VALUE.bytes + offset) / 4;
  }

  #array(slot: number, letter: string): NumberArray {
    const { doubles, integers } = this.#heap;
    const heap = letter === 'D' || letter === 'd' ? doubles : integers;
    const start = (integers[this.#field(slot, VALUE.data)] >>> 0) / heap.BYTES_PER_ELEMENT;
    return heap.subarray(start, start + (integers[this.#field(slot, VALUE.length)] >>> 0));
  }

  #write(signature: string, args: unknown[], arena: number): void {
    const { doubles, integers } = this.#heap;
    let next = arena;
    for (let slot = 1; slot < signature.length; slot++) {
      const value = args[slot - 1];
      if (signature[slot] === 'n') doubles[this.#field(slot, 0) / 2] = Number(value);
      else if (signature[slot] === 'o') integers[this.#field(slot, VALUE.data)] = value as number;
      else {
        const array = value as NumberArray;
        integers[this.#field(slot, VALUE.data)] = next;
        integers[this.#field(slot, VALUE.length)] = array.length;
        (array instanceof Float64Array ? doubles : integers).set(array, next / array.BYTES_PER_ELEMENT);
        next += padded(array);
      }
    }
  }

  #result(letter: string): unknown {
    if (letter === 'v') return undefined;
    if (letter === 'n') return this.#heap.doubles[this.#values / 8];
    const owner = this.#heap.integers[this.#field(0, VALUE.owner)] >>> 0;
    if (letter === 'o') return owner;
    try {
      return this.#array(0, letter).slice();
    } finally {
      this.release(owner);
    }
  }

  #call(kernel: number, signature: string, args: unknown[]): unknown {
    let bytes = 16;
    for (const value of args) if (ArrayBuffer.isView(value)) bytes += padded(value);
    const arena = bytes < ADDRESS_SPACE ? this.#wasm.malloc(bytes) >>> 0 : 0;
    if (arena === 0) throw new Error('OUT_OF_MEMORY:the arguments do not fit into memory');
    try {
      this.#refresh();
      this.#write(signature, args, arena);
      if (this.#wasm.gw_call(kernel, this.#values, this.#message, MESSAGE_BYTES) !== 0)
        throw new Error(this.#text(this.#message));
      this.#refresh();
      for (let slot = 1; slot < signature.length; slot++) {
        const letter = signature[slot];
        if (letter === 'd' || letter === 'i') (args[slot - 1] as NumberArray).set(this.#array(slot, letter));
      }
      return this.#result(signature[0]);
    } finally {
      this.#wasm.free(arena);
    }
  }
}

function padded(array: ArrayBufferView): number {
  return Math.ceil(array.byteLength / 16) * 16;
}

export function loadWasm(): KernelModule {
  return new WasmModule();
}
