import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { GreenwaveError, messageOf } from '../errors.js';
import type { KernelModule } from './kernel-module.js';

const ADDON = fileURLToPath(new URL('../../build/Release/greenwave.node', import.meta.url));
const STATUS = new URL('../../build/status.json', import.meta.url);

function unavailable(reason: string): GreenwaveError {
  return new GreenwaveError('BACKEND_UNAVAILABLE', `the native addon is not available: ${reason}`, {
    remedy:
      'Install a C++20 compiler, threaded OpenBLAS, Eigen and libxc ' +
      '(Debian: g++ make python3 libopenblas-dev libeigen3-dev libxc-dev), ' +
      'then run "npm rebuild greenwave", or "npm run build" in a checkout',
  });
}

function whyNotBuilt(): string {
  try {
    return JSON.parse(readFileSync(STATUS, 'utf8')).reason ?? 'its file is missing';
  } catch {
    return 'the install script has not run';
  }
}

export function loadNative(): KernelModule {
  if (!existsSync(ADDON)) throw unavailable(whyNotBuilt());
  // OpenBLAS reads this as it loads, and would otherwise start an idle thread for each core.
  const threads = process.env.OPENBLAS_NUM_THREADS;
  process.env.OPENBLAS_NUM_THREADS = '1';
  let module: KernelModule;
  try {
    module = createRequire(import.meta.url)(ADDON);
  } catch (error) {
    throw unavailable(`it does not load (${messageOf(error).split('\n')[0]})`);
  } finally {
    if (threads === undefined) delete process.env.OPENBLAS_NUM_THREADS;
    else process.env.OPENBLAS_NUM_THREADS = threads;
  }
  if (module.blas.includes('SINGLE_THREADED')) {
    throw unavailable('it loads the serial OpenBLAS, which has no locks and gives wrong products in worker threads');
  }
  return module;
}
