// The complex factor that a term gives each of its hops.
import { Scope } from '../scalar.js';
import type { Vector3 } from '../structure.js';
import { describeHop, type Selection, type Sheet } from './bonds.js';
import { BOND_NAMES } from './description.js';
import type { PeierlsPhase } from './peierls.js';
import { SCALAR_PLACES, type TermShape } from './terms.js';

/** The values of one variant. */
export interface Setting {
  scope: Scope;
  /** Flux quanta for each unit of area. */
  field: Vector3;
  k: Vector3;
  chemicalPotential: number;
  /** The next number of the disorder. */
  draw(): number;
}

/** Where the factor of each hop is added: at the hop's own place in `data`, or else at its place in the selection. */
interface Target {
  data: Float64Array;
  inPlace: boolean;
}

/** Adds the complex factor of each hop. */
export function addValues(
  target: Target,
  sheet: Sheet,
  selection: Selection,
  term: TermShape,
  [origin, originIndex]: [Vector3, number],
  { scope, draw }: Setting,
  peierls: PeierlsPhase | undefined,
): void {
  const { backward, hops, scalars } = selection;
  const bond = new Float64Array(BOND_NAMES.length);
  const names = new Scope(scope.parameters);
  const [real, imaginary, holds] = scalars.map((scalar, i): ((at: number) => number) => {
    if (typeof scalar === 'object') return (at) => scalar[originIndex][at];
    const formula = names.field(scalar, BOND_NAMES, `${term.place}.${SCALAR_PLACES[i]}`);
    return () => formula(bond);
  });
  const uniform = !scalars.some(Array.isArray) && !BOND_NAMES.some((name) => names.used.has(name));
  const turning = term.part !== 'onsite' && term.part !== 'disorder' ? peierls : undefined;
  const random = term.part === 'disorder';
  const sign = backward ? -1 : 1;
  const common = uniform && holds(0) !== 0 ? Float64Array.of(real(0), sign * imaginary(0)) : new Float64Array(2);
  if (uniform && turning?.potential) addTurned(target, sheet, selection, origin, common, turning.potential);
  else if (uniform && !turning) addCommon(target, hops, common, random ? draw : undefined);
  else {
    const { rowStart, columns } = sheet;
    for (let at = 0, row = 0; at < hops.length; at++) {
      while (rowStart[row + 1] <= hops[at]) row++;
      describeHop(sheet, row, columns[hops[at]], backward, origin, bond);
      // Every site draws, so that a condition does not move the disorder of the others.
      const factor = random ? draw() : 1;
      if (holds(at) === 0) continue;
      const to = 2 * (target.inPlace ? hops[at] : at);
      const [re, im] = [factor * real(at), factor * sign * imaginary(at)];
      const angle = turning ? sign * turning.angleOf(bond) : 0;
      target.data[to] += re * Math.cos(angle) - im * Math.sin(angle);
      target.data[to + 1] += re * Math.sin(angle) + im * Math.cos(angle);
    }
  }
}

// The two usual cases have loops of their own, which the compiler takes up early and whole.
function addCommon({ data, inPlace }: Target, hops: Int32Array, [re, im]: Float64Array, draw?: () => number): void {
  for (let at = 0; at < hops.length; at++) {
    const factor = draw ? draw() : 1;
    const to = 2 * (inPlace ? hops[at] : at);
    data[to] += factor * re;
    data[to + 1] += factor * im;
  }
}

function addTurned(
  { data, inPlace }: Target,
  { rows, cols, shift, rowStart, columns }: Sheet,
  { hops }: Selection,
  origin: Vector3,
  value: Float64Array,
  potential: Float64Array,
): void {
  const [to, from] = [rows.positions, cols.positions];
  const [moved, offset] = [Float64Array.from(shift), Float64Array.from(origin)];
  // On a lattice few angles occur. Each slot remembers one, with its cosine and sine.
  const mask = hops.length > 1 << 16 ? (1 << 14) - 1 : 0;
  const known = new Float64Array(3 * (mask + 1)).fill(Number.NaN);
  let row = 0;
  function addSome(first: number, end: number): void {
    for (let at = first; at < end; at++) {
      const hop = hops[at];
      while (rowStart[row + 1] <= hop) row++;
      const here = 3 * row;
      const there = 3 * columns[hop];
      const dx = to[here] - from[there] - moved[0];
      const dy = to[here + 1] - from[there + 1] - moved[1];
      const dz = to[here + 2] - from[there + 2] - moved[2];
      const x = to[here] - dx / 2 + offset[0];
      const y = to[here + 1] - dy / 2 + offset[1];
      const z = to[here + 2] - dz / 2 + offset[2];
      const angle =
        (potential[0] * x + potential[1] * y + potential[2] * z) * dx +
        (potential[3] * x + potential[4] * y + potential[5] * z) * dy +
        (potential[6] * x + potential[7] * y + potential[8] * z) * dz;
      const place = 2 * (inPlace ? hop : at);
      const slot = 3 * ((angle * 1e6) & mask);
      if (known[slot] !== angle) {
        known[slot] = angle;
        known[slot + 1] = Math.cos(angle);
        known[slot + 2] = Math.sin(angle);
      }
      data[place] += value[0] * known[slot + 1] - value[1] * known[slot + 2];
      data[place + 1] += value[0] * known[slot + 2] + value[1] * known[slot + 1];
    }
  }
  for (let first = 0; first < hops.length; first += 1024) addSome(first, Math.min(first + 1024, hops.length));
}
