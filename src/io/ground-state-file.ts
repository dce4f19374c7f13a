// A stored ground state: its density as plane waves, in JSON. Numbers are little-endian, in base64.
import type { Field } from '../dft/planewave/grid.js';
import type { KohnSham } from '../dft/planewave/model.js';
import { GreenwaveError } from '../errors.js';
import { version } from '../version.js';
import { badFile, readText } from './text.js';

const KIND = 'greenwave ground state';
const FORMAT = 1;

export interface StoredDensity {
  path: string;
  /** In bohr³. */
  volume: number;
  /** The Miller indices of one of each pair ±G, with the last non-zero one positive. */
  miller: Int32Array;
  /** For each spin, or for the charge and the three components of the magnetisation of spinors: [re, im] of each wave, times √2 where G is not 0, in electrons / bohr³. */
  densities: Field[];
}

export const encode = (array: Float64Array | Int32Array): string =>
  Buffer.from(array.buffer, array.byteOffset, array.byteLength).toString('base64');

export function groundStateText({ grid }: KohnSham, densities: Field[]): string {
  const content = { volume: grid.volume, miller: encode(grid.waves.miller), densities: densities.map(encode) };
  return `${JSON.stringify({ kind: KIND, format: FORMAT, version, ...content })}\n`;
}

interface Stored {
  stored: Record<string, unknown>;
  /** The bytes of a field, which come in whole units. */
  decode(field: unknown, unit: number): ArrayBuffer;
  damaged(): GreenwaveError;
}

export function readStored(path: string, kind: string, format: number): Stored {
  const text = readText(path);
  const damaged = (): GreenwaveError =>
    badFile(path, undefined, 'this is not a whole stored ground state', 'Write it again, with the field "save"');
  let stored: Record<string, unknown> | null;
  try {
    stored = JSON.parse(text);
  } catch {
    throw damaged();
  }
  if (stored?.kind !== kind && /^greenwave.* ground state$/.test(`${stored?.kind}`)) {
    throw new GreenwaveError('FOREIGN_FILE', 'plane waves and local orbitals cannot start from each other', {
      place: path,
      remedy: 'Leave "restart" out',
    });
  }
  if (stored?.kind !== kind) throw damaged();
  if (stored.format !== format) {
    throw new GreenwaveError(
      'UNSUPPORTED',
      `the file has format ${Number(stored.format)}, and this release reads ${format}`,
      { place: path, remedy: 'Upgrade greenwave' },
    );
  }
  const decode = (field: unknown, unit: number): ArrayBuffer => {
    const bytes = new Uint8Array(Buffer.from(typeof field === 'string' ? field : '', 'base64'));
    if (bytes.length === 0 || bytes.length % unit !== 0) throw damaged();
    return bytes.buffer;
  };
  return { stored, decode, damaged };
}

export function readGroundState(path: string): StoredDensity {
  const { stored, decode, damaged } = readStored(path, KIND, FORMAT);
  const { volume } = stored;
  const miller = new Int32Array(decode(stored.miller, 12));
  const densities = [stored.densities].flat().map((field) => new Float64Array(decode(field, 16)));
  const whole = densities.every((field) => 3 * field.length === 2 * miller.length && field.every(Number.isFinite));
  if (!whole || ![1, 2, 4].includes(densities.length) || typeof volume !== 'number' || !(volume > 0)) throw damaged();
  return { path, volume, miller, densities };
}

/** The stored density on the waves of a model, whose cell, cutoff and positions may differ. */
export function restoredDensities(
  { grid, problem }: KohnSham,
  { path, volume, miller, densities }: StoredDensity,
): Field[] {
  const charges = densities.length === 4 ? densities.slice(0, 1) : densities;
  const electrons = volume * charges.reduce((sum, density) => sum + density[0], 0);
  const nspin = problem.spinors ? 4 : problem.spins;
  if (densities.length !== nspin || Math.abs(electrons - problem.electrons) > 1e-4) {
    const counts = (n: number, spins: number): string => `${Number(n.toFixed(4))} electrons and nspin = ${spins}`;
    throw new GreenwaveError(
      'FOREIGN_FILE',
      `it has ${counts(electrons, densities.length)}, and the system ${counts(problem.electrons, nspin)}`,
      {
        place: path,
        remedy: 'Give a ground state of this system, or leave "restart" out',
      },
    );
  }
  const key = (list: Int32Array, g: number): number =>
    list[3 * g] + 2 ** 16 * list[3 * g + 1] + 2 ** 32 * list[3 * g + 2];
  const places = new Map(Array.from({ length: miller.length / 3 }, (_, g) => [key(miller, g), g]));
  return densities.map((density) =>
    new Float64Array(grid.length).map((_, at) => {
      const g = places.get(key(grid.waves.miller, at >> 1));
      return g === undefined ? 0 : (density[2 * g + (at % 2)] * volume) / grid.volume;
    }),
  );
}
