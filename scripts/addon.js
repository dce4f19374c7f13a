// Builds the native addon where its libraries are present. It never fails: without the addon, WASM runs.
// The outcome goes to build/status.json, from which `greenwave info` explains the back end.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { digestOf, filesIn, isProgram, root } from './sources.js';

const addonPath = join(root, 'build/Release/greenwave.node');
const statusPath = join(root, 'build/status.json');
const compiler = (process.env.CXX ?? 'c++').split(' ');

function flags(kind, library, usual) {
  const found = spawnSync('pkg-config', [kind, library], { encoding: 'utf8' });
  return found.status === 0 ? found.stdout.split(/\s+/).filter(Boolean) : usual;
}

const LIBRARIES = [
  {
    name: 'OpenBLAS',
    module: 'openblas',
    flag: '-lopenblas',
    probe: 'extern "C" char* openblas_get_config(); int main() { return !openblas_get_config(); }',
  },
  {
    name: 'libxc',
    module: 'libxc',
    flag: '-lxc',
    probe: '#include <xc.h>\nint main() { return !xc_version_string(); }',
  },
];
const compileFlags = () =>
  [
    ...flags('--cflags', 'eigen3', ['-I/usr/include/eigen3']),
    ...LIBRARIES.slice(1).flatMap(({ module }) => flags('--cflags', module, [])),
  ].map((flag) => flag.replace(/^-I/, '-isystem'));
const linkFlags = (libraries = LIBRARIES) => libraries.flatMap(({ module, flag }) => flags('--libs', module, [flag]));

function whatIsMissing() {
  const probe = join(root, 'build/probe');
  const compiles = (input, extra) =>
    spawnSync(compiler[0], [...compiler.slice(1), '-std=c++20', '-x', 'c++', '-', '-o', probe, ...extra], { input })
      .status === 0;
  try {
    if (!compiles('int main() {}', [])) return 'no C++20 compiler was found';
    if (!compiles('#include <Eigen/Core>', ['-E', ...compileFlags()])) return 'the Eigen headers were not found';
    const missing = LIBRARIES.find((library) => !compiles(library.probe, [...compileFlags(), ...linkFlags([library])]));
    return missing && `${missing.name} was not found`;
  } finally {
    rmSync(probe, { force: true });
  }
}

function compile() {
  const prefix = dirname(dirname(process.execPath));
  const candidates = [
    process.env.npm_config_node_gyp,
    join(prefix, 'lib/node_modules/npm/node_modules/node-gyp/bin/node-gyp.js'),
  ];
  const gyp = candidates.find((path) => path && existsSync(path));
  // Node's own headers save a download.
  const headers = existsSync(join(prefix, 'include/node/node_api.h')) ? [`--nodedir=${prefix}`] : [];
  const [program, ...args] = [
    ...(gyp ? [process.execPath, gyp] : ['node-gyp']),
    'configure',
    'build',
    '--jobs=max',
    ...headers,
  ];
  console.error('greenwave: building the native addon');
  const run = spawnSync(program, args, { cwd: root, encoding: 'utf8', maxBuffer: 1 << 28 });
  if (run.status === 0) return undefined;
  const log = join(root, 'build/build.log');
  writeFileSync(log, `${run.error ?? ''}${run.stdout ?? ''}${run.stderr ?? ''}`);
  return `its build failed (see ${log})`;
}

export function buildAddon() {
  try {
    const digest = digestOf(['binding.gyp', ...filesIn('native', /./)]);
    if (
      existsSync(addonPath) &&
      existsSync(statusPath) &&
      JSON.parse(readFileSync(statusPath, 'utf8')).digest === digest
    )
      return;
    mkdirSync(dirname(statusPath), { recursive: true });
    // An addon from older sources must not outlive a failed build.
    rmSync(addonPath, { force: true });
    const reason = whatIsMissing() ?? compile();
    writeFileSync(statusPath, JSON.stringify({ digest, reason }));
    if (reason) console.error(`greenwave: using WASM. The native addon was not built: ${reason}.`);
  } catch (error) {
    console.error(`greenwave: using WASM. The native addon was not built: ${error.message}`);
  }
}

if (isProgram(import.meta.url)) {
  if (process.argv[2] === '--cflags') console.log(compileFlags().join(' '));
  else if (process.argv[2] === '--libs') console.log(linkFlags().join(' '));
  else buildAddon();
}
