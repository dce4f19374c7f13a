// Chooses the back end. Numerical code is synchronous, so one ambient choice for each thread is enough.
import { GreenwaveError, hasCode } from '../errors.js';
import { requireChoice } from '../options.js';
import { bindKernels } from './kernel-module.js';
import type { Kernels } from './kernel-types.js';
import { loadNative } from './native.js';
import { loadWasm } from './wasm.js';

export const BACKENDS = ['native', 'wasm'] as const;
export type BackendName = (typeof BACKENDS)[number];

export interface BackendOptions {
  /** Default: GREENWAVE_BACKEND, or else the addon where it loads, or else WASM. */
  backend?: BackendName;
}

export interface BackendInfo {
  backend: BackendName;
  /** Why this one runs. */
  reason: string;
  /** How to get the other. */
  alternative: string;
  available: BackendName[];
  blas: string;
}

interface Backend {
  name: BackendName;
  kernels: Kernels;
  blas: string;
}

const loaded: Partial<Record<BackendName, Backend | GreenwaveError>> = {};
let current: Backend | undefined;
let standard: Backend | undefined;

function attempt(name: BackendName): Backend | GreenwaveError {
  try {
    if (!loaded[name]) {
      const module = name === 'native' ? loadNative() : loadWasm();
      loaded[name] = { name, kernels: bindKernels(module, name), blas: module.blas };
    }
  } catch (error) {
    if (!hasCode(error, 'BACKEND_UNAVAILABLE')) throw error;
    loaded[name] = error;
  }
  return loaded[name];
}

function load(name: unknown, place: string): Backend {
  const backend = attempt(requireChoice(name, BACKENDS, place));
  if (backend instanceof GreenwaveError) throw backend;
  return backend;
}

function select(name?: BackendName): Backend {
  if (name !== undefined) return load(name, 'backend');
  if (current) return current;
  standard ??= load(
    process.env.GREENWAVE_BACKEND || (attempt('native') instanceof GreenwaveError ? 'wasm' : 'native'),
    'GREENWAVE_BACKEND',
  );
  return standard;
}

/** The kernels of the back end in force. */
export function kernels(): Kernels {
  return (current ?? select()).kernels;
}

export function resolveBackend(name?: BackendName): BackendName {
  return select(name).name;
}

/** Runs synchronous `work` on a back end. */
export function withBackend<T>(name: BackendName | undefined, work: () => T): T {
  const outer = current;
  current = select(name);
  try {
    return work();
  } finally {
    current = outer;
  }
}

/** Which back end runs, why, and how to get the other. */
export function backendInfo(options: BackendOptions = {}): BackendInfo {
  const { name, blas } = select(options.backend);
  const native = attempt('native');
  const missing = native instanceof GreenwaveError ? native : undefined;
  const chosen = options.backend ? 'it was asked for' : process.env.GREENWAVE_BACKEND && 'GREENWAVE_BACKEND names it';
  const other = name === 'native' ? 'wasm' : 'native';
  return {
    backend: name,
    reason: chosen || missing?.reason || 'the addon is built and loads',
    alternative: missing?.remedy ?? `Pass --backend ${other}, or set GREENWAVE_BACKEND=${other}`,
    available: missing ? ['wasm'] : [...BACKENDS],
    blas,
  };
}
