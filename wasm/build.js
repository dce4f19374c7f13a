// Builds greenwave.wasm. With --check, only tests that the committed module comes from the current sources.
// Needs Debian's emscripten, f2c, libeigen3-dev and dpkg-dev.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { appendFileSync, chmodSync, existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { digestOf, filesIn, kernelSources, root } from '../scripts/sources.js';
import { cache } from './debian.js';
import { lapackSources } from './lapack.js';
import { librarySources } from './libraries.js';

const output = join(root, 'wasm/greenwave.wasm');
const section = 'greenwave.sources';
const digest = digestOf([...filesIn('native', /^native\/.+\//), ...filesIn('wasm', /\.(js|cpp|h)$/)]);
const run = (program, args) => promisify(execFile)(program, args, { cwd: root, maxBuffer: 1 << 26 });

const common = ['-msimd128', '-DNDEBUG', '-fno-math-errno'];
const cFlags = [...common, '-O2', '-w', '-Iwasm/runtime'];
const cppFlags = [
  ...common,
  '-O3',
  '-std=c++20',
  '-fwasm-exceptions',
  '-Inative',
  '-isystem/usr/include/eigen3',
  '-DEIGEN_MPL2_ONLY',
];
const exported = [
  'malloc',
  'free',
  'gw_kernel_count',
  'gw_kernel_name',
  'gw_kernel_signature',
  'gw_call',
  'gw_release',
];
// Standalone, because emscripten's JavaScript installs process-wide handlers. A signature mismatch is only a warning.
const linkFlags = [
  '-O2',
  '-msimd128',
  '-fwasm-exceptions',
  '--no-entry',
  '-sSTANDALONE_WASM',
  '-sALLOW_MEMORY_GROWTH',
  '-sMAXIMUM_MEMORY=4GB',
  '-Wl,--fatal-warnings',
  `-sEXPORTED_FUNCTIONS=${exported.map((name) => `_${name}`)}`,
];

/** A file and the headers of ours that it includes. */
function withHeaders(path, texts = new Map()) {
  if (texts.has(path)) return texts;
  texts.set(path, readFileSync(path, 'utf8'));
  for (const [, header] of texts.get(path).matchAll(/^#include "(.+)"/gm)) {
    const found = [dirname(path), 'native', 'wasm/runtime']
      .map((folder) => resolve(root, folder, header))
      .find(existsSync);
    if (found) withHeaders(found, texts);
  }
  return texts;
}

/** Objects are cached by content, so that only changed files compile. */
async function compile(path, extra) {
  const flags = [...(path.endsWith('.c') ? cFlags : cppFlags), ...extra];
  const key = createHash('sha256').update([...flags, ...withHeaders(resolve(root, path)).values()].join('\0'));
  const object = join(cache, 'objects', `${key.digest('hex')}.o`);
  if (existsSync(object)) return object;
  await run('emcc', [...flags, '-c', path, '-o', `${object}.${process.pid}.o`]);
  renameSync(`${object}.${process.pid}.o`, object);
  return object;
}

async function build() {
  mkdirSync(join(cache, 'objects'), { recursive: true });
  const libraries = librarySources();
  const sources = [...kernelSources(), ...filesIn('wasm/runtime', /\.cpp$/), ...lapackSources(), ...libraries.sources];
  const usesLibraries = (path) => /^native\/(dft|planewave)\//.test(path) || libraries.sources.includes(path);
  const objects = [];
  const queue = sources.entries();
  const lane = async () => {
    for (const [index, path] of queue) objects[index] = await compile(path, usesLibraries(path) ? libraries.flags : []);
  };
  await Promise.all(Array.from({ length: availableParallelism() }, lane));
  await run('em++', [...linkFlags, ...objects, '-o', output]);
  const payload = Buffer.concat([Buffer.of(section.length), Buffer.from(section + digest)]);
  appendFileSync(output, Buffer.concat([Buffer.of(0, payload.length), payload]));
  chmodSync(output, 0o644);
  console.log(`built wasm/greenwave.wasm from ${sources.length} files`);
}

function check() {
  const [stamp] = WebAssembly.Module.customSections(new WebAssembly.Module(readFileSync(output)), section);
  if (!stamp || Buffer.from(stamp).toString() !== digest) {
    throw new Error(
      'wasm/greenwave.wasm does not come from the current sources. Run `npm run build:wasm` and commit it.',
    );
  }
  console.log('wasm/greenwave.wasm comes from the current sources');
}

try {
  await (process.argv.includes('--check') ? check() : build());
} catch (error) {
  console.error(error.stderr || error.message);
  process.exit(1);
}
