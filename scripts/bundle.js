// Joins the modules that the package's root imports into dist/core.js, because Node takes about 1 ms for each file.
// Each of them becomes a re-export from there, so its path keeps working and nothing exists twice.
import { writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { build } from 'esbuild';
import { root } from './sources.js';

const dist = join(root, 'dist');
const core = join(dist, 'core.js');

const specifier = (from, to) => `./${relative(from, to).split(sep).join('/')}`.replace('./../', '../');

/** Code that moves keeps the address that it had, and what it loads later stays where it is. */
const inPlace = {
  name: 'in-place',
  setup({ onLoad, onResolve }) {
    onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) =>
      kind === 'dynamic-import' ? { external: true, path: specifier(dist, resolve(resolveDir, path)) } : undefined,
    );
    onLoad({ filter: /\.js$/ }, async ({ path }) => ({
      contents: (await readFile(path, 'utf8')).replaceAll(
        'import.meta.url',
        `new URL('${specifier(dist, path)}', import.meta.url).href`,
      ),
    }));
  },
};

export async function bundle() {
  const common = {
    absWorkingDir: root,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    write: false,
    metafile: true,
    logLevel: 'error',
  };
  const joined = { ...common, bundle: true, packages: 'external', charset: 'utf8', plugins: [inPlace] };
  const { metafile } = await build({ ...joined, entryPoints: ['dist/index.js'] });
  const [files, [{ exports }]] = [Object.keys(metafile.inputs), Object.values(metafile.outputs)];
  const { outputs } = (await build({ ...common, entryPoints: files, outdir: 'dist', allowOverwrite: true })).metafile;
  const names = Object.fromEntries(Object.values(outputs).map(({ entryPoint, exports }) => [entryPoint, exports]));
  // Modules that only pass exports on have no code to move.
  const moved = files.filter((file) => !/\/(index|public)\.js$/.test(file));
  const list = (file, pair) => names[file].map((name) => pair(name, `${name}$${moved.indexOf(file)}`)).join(', ');
  const contents = moved.map(
    (file) => `export { ${list(file, (name, alias) => `${name} as ${alias}`)} } from './${file}';`,
  );
  const { outputFiles } = await build({
    ...joined,
    stdin: { contents: ["export * from './dist/index.js';", ...contents].join('\n'), resolveDir: root },
  });
  writeFileSync(core, outputFiles[0].contents);
  writeFileSync(join(dist, 'index.js'), `export { ${exports.join(', ')} } from './core.js';\n`);
  for (const file of moved) {
    const path = join(root, file);
    writeFileSync(
      path,
      `export { ${list(file, (name, alias) => `${alias} as ${name}`)} } from '${specifier(dirname(path), core)}';\n`,
    );
  }
}
