// Lanczos chains in a file, with all that they need to grow. The file is text, with one item on each line:
// a header in JSON; each array in base64; the content in the JSON of the scan's codec, where a number stands for an
// array; and the SHA-256 of all lines before.
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import type { PlaneWaveProblem } from '../dft/planewave/problem.js';
import { GreenwaveError } from '../errors.js';
import { writeWhole } from '../io/output-file.js';
import { badFile, readBytes } from '../io/text.js';
import type { Chain } from '../numerics/chain.js';
import { sumOf } from '../numerics/vectors.js';
import { decode, encode } from '../scan/codec.js';
import { version } from '../version.js';

const KIND = 'greenwave Lanczos chains';
const FORMAT = 1;

/** What the chains depend on, under names that a user knows. Numbers may differ by rounding. */
export type Identity = Record<string, string | number[]>;

export interface StoredChains<Ground> {
  /** The states in which the vectors of the chains are written. A new ground state would mix them differently. */
  ground: Ground;
  chains: Record<string, Chain>;
}

export function identityOf(problem: PlaneWaveProblem): Identity {
  const size = (values: Iterable<number>): number => sumOf(values, Math.abs);
  return {
    cell: problem.cell.flat(),
    atoms: problem.atoms.flatMap(({ species, fractions }) => [species, ...fractions]),
    pseudopotentials: problem.species.flatMap(({ pseudopotential: { valence, local, couplings } }) => [
      valence,
      size(local),
      size(couplings.flat()),
    ]),
    functional: problem.functional,
    cutoffs: [problem.cutoff, problem.densityCutoff, ...(problem.grid ?? []), ...(problem.smoothGrid ?? [])],
    'k-points': problem.kpoints.flatMap(({ k, weight }) => [...k, weight]),
    symmetry: problem.symmetry,
    electrons: [problem.electrons, problem.spins],
    smearing: problem.smearing ? `${problem.smearing.kind} ${problem.smearing.width}` : 'none',
    boundary: problem.isolated ? 'isolated' : 'periodic',
  };
}

function agree(ours: Identity[string], theirs: unknown): boolean {
  if (typeof ours === 'string' || !Array.isArray(theirs)) return ours === theirs;
  return ours.length === theirs.length && ours.every((x, n) => Math.abs(x - theirs[n]) <= 1e-10 * (1 + Math.abs(x)));
}

/** Without the white space that an editor or a copy to Windows leaves at the ends of lines, and of the file. */
function linesOf(bytes: Buffer): Buffer[] {
  const lines: Buffer[] = [];
  for (let start = 0; start < bytes.length; ) {
    const found = bytes.indexOf('\n', start);
    const next = found < 0 ? bytes.length : found + 1;
    let end = next;
    while (end > start && bytes[end - 1] <= 32) end--;
    lines.push(bytes.subarray(start, end));
    start = next;
  }
  return lines.slice(0, lines.findLastIndex((line) => line.length > 0) + 1);
}

export class ChainFile<Ground> {
  /** What the file held when it was opened. */
  readonly stored: StoredChains<Ground> | undefined;
  readonly #path: string;
  readonly #identity: Identity;

  /** Refuses a file that belongs to another problem. `path` comes from `OutputFiles.claim`, and need not exist. */
  constructor(path: string, identity: Identity) {
    this.#path = path;
    this.#identity = identity;
    if (existsSync(path)) this.stored = this.#read();
  }

  #read(): StoredChains<Ground> {
    const [place, remedy] = [this.#path, 'Name another file, or delete this one'];
    const bytes = readBytes(place);
    const foreign = (reason: string): GreenwaveError => new GreenwaveError('FOREIGN_FILE', reason, { place, remedy });
    const damaged = (): GreenwaveError => badFile(place, undefined, 'the stored chains are damaged', remedy);
    const start = `{"kind":"${KIND}","format":`;
    if (bytes.toString('latin1', 0, start.length) !== start) throw foreign('this file holds no Lanczos chains');
    const format = Number.parseInt(bytes.toString('latin1', start.length, start.length + 9), 10);
    if (format > FORMAT)
      throw new GreenwaveError('UNSUPPORTED', `the file has format ${format}, and this release reads ${FORMAT}`, {
        place,
        remedy: 'Upgrade greenwave',
      });
    const lines = linesOf(bytes);
    const hash = createHash('sha256');
    for (const line of lines.slice(0, -1)) hash.update(line).update('\n');
    if (lines.length < 3 || lines[lines.length - 1].toString('latin1') !== hash.digest('hex')) throw damaged();
    const { identity } = JSON.parse(lines[0].toString());
    const differing = Object.keys(this.#identity).filter((name) => !agree(this.#identity[name], identity[name]));
    if (differing.length > 0) throw foreign(`these chains belong to a job that differs in: ${differing.join(', ')}`);
    return decode(JSON.parse(lines[lines.length - 2].toString()), {
      bytes: (index) => new Uint8Array(Buffer.from(lines[1 + Number(index)].toString('latin1'), 'base64')),
    }) as StoredChains<Ground>;
  }

  /** Replaces the file in one step. */
  write(content: StoredChains<Ground>): void {
    writeWhole(this.#path, (file) => {
      const hash = createHash('sha256');
      const line = (text: string): void => {
        hash.update(`${text}\n`);
        file.write(`${text}\n`);
      };
      line(JSON.stringify({ kind: KIND, format: FORMAT, version, identity: this.#identity }));
      let arrays = 0;
      const bytes = ({ buffer, byteOffset, length }: Uint8Array): number => {
        line(Buffer.from(buffer, byteOffset, length).toString('base64'));
        return arrays++;
      };
      line(JSON.stringify(encode(content, { bytes })));
      file.write(`${hash.digest('hex')}\n`);
    });
  }
}
