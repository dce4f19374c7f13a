// Translates the reference BLAS and LAPACK routines that the kernels reach into C, with f2c.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { digestOf, filesIn, read } from '../scripts/sources.js';
import { cache, debianSource } from './debian.js';

/** EXIT and CYCLE become jumps to new labels around the end of their loop. */
function replaceLoopJumps(lines) {
  const loops = [];
  let nextLabel = 9000;
  return lines.flatMap((line) => {
    const opening = /^[\s\d]{6}\s*DO\s+(\d+)?/i.exec(line);
    if (opening) loops.push({ end: opening[1] });
    const jump = /\b(EXIT|CYCLE)\s*$/i.exec(line);
    if (jump) {
      const kind = jump[1].toUpperCase();
      loops.at(-1)[kind] ??= nextLabel++;
      return [
        line.slice(0, jump.index).trim() ? line.slice(0, jump.index) : [],
        `${line.slice(0, jump.index).trim() ? '     $' : '      '} GO TO ${loops.at(-1)[kind]}`,
      ].flat();
    }
    const label = line.slice(0, 5).trim();
    if (!/^[\s\d]{6}\s*END\s*DO/i.test(line) && !(label && label === loops.at(-1)?.end)) return line;
    const closed = [loops.pop()];
    while (label && loops.at(-1)?.end === label) closed.push(loops.pop());
    const target = (number) => (number ? [` ${number} CONTINUE`] : []);
    return [...target(closed[0].CYCLE), line, ...target(closed[0].EXIT)];
  });
}

/** f2c reads Fortran 77 only. A routine calls itself under an alias, which the C text then loses again. */
function toFortran77(name, text) {
  let lines = text.split('\n').filter((line) => !/^([*cC]|\s*!|\s*$)/.test(line));
  lines = lines.map((line) => line.replace(/,\s*INTENT\s*\(\w+\)\s*::/i, '').replace(/\bAIMAG\b/g, 'DIMAG'));
  if (/RECURSIVE/.test(lines[0])) {
    lines = lines.map((line) =>
      line.replace('RECURSIVE ', '').replace(new RegExp(`CALL ${name}\\b`, 'i'), 'CALL ITSELF'),
    );
  }
  return `${replaceLoopJumps(lines).join('\n')}\n`;
}

function translate(name, source) {
  const path = ['SRC', 'BLAS/SRC', 'INSTALL'].map((folder) => join(source, folder, `${name}.f`)).find(existsSync);
  if (!path) throw new Error(`${name} has no Fortran 77 source; write it in wasm/runtime/fortran.cpp`);
  const input = toFortran77(name, readFileSync(path, 'utf8'));
  // -a makes locals automatic, which recursion needs.
  const c = execFileSync('f2c', ['-a', '-A', '-w'], { input, encoding: 'utf8', stdio: 'pipe' });
  return c.replace(/\bitself_\b/g, `${name}_`);
}

/** Paths of the C files for every routine declared with GW_FORTRAN, and for all that those call. */
export function lapackSources() {
  const source = debianSource('lapack');
  const folder = join(cache, `lapack-${digestOf(['wasm/lapack.js']).slice(0, 12)}`);
  mkdirSync(folder, { recursive: true });
  const namesIn = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
  const runtime = filesIn('wasm/runtime', /\.cpp$/)
    .map(read)
    .join('\n');
  const written = new Set(namesIn(runtime, /^(?:int |double |GEMM\(|TRSM\()(\w+?)_+\b/gm));
  const wanted = new Set(filesIn('native', /./).flatMap((path) => namesIn(read(path), /^GW_FORTRAN\((\w+)/gm)));
  const paths = [];
  for (const name of wanted) {
    if (written.has(name)) continue;
    const path = join(folder, `${name}.c`);
    if (!existsSync(path)) writeFileSync(path, translate(name, source));
    paths.push(path);
    const c = readFileSync(path, 'utf8');
    // A file may hold helpers beside its routine.
    for (const helper of namesIn(c, /^(?:\/\* Subroutine \*\/ int|doublereal) (\w+?)_+\(/gm)) written.add(helper);
    for (const declaration of namesIn(c, /\bextern\b([^;]*);/g)) {
      for (const called of namesIn(declaration, /\b([a-z]\w*?)_+\s*\(/g)) wanted.add(called);
    }
  }
  return paths.sort();
}
