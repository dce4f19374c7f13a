// The bands of a lead, and the energies at which its channels open and close.
import { hermitianEigenvalues } from '../linalg/eigen.js';
import { range } from '../linalg/matrix.js';
import { blochSum, type Cell, energyScale, mirrored, sameCell } from '../model/cell.js';
import { minimumWithin } from '../numerics/minimum.js';

const SAMPLES = 48;
/** Enough to fix k to 1e-7, and so the energy of a smooth extremum to rounding. */
const SEARCH_STEPS = 30;

/** Ascending, at a wave number for a cell of length 1. */
export function bandEnergies({ h0, h1, overlap }: Cell, k: number): Float64Array {
  return hermitianEigenvalues(blochSum(h0, h1, k), overlap && blochSum(overlap.s0, overlap.s1, k));
}

interface Extremum {
  /** It lies between these, which the samples show. */
  bounds: [number, number];
  exact(): number;
}

function extremaOf(cell: Cell): Extremum[] {
  const step = (2 * Math.PI) / SAMPLES;
  const bands = range(SAMPLES).map((i) => bandEnergies(cell, i * step));
  const noise = 1e-12 * energyScale(cell);
  return range(SAMPLES).flatMap((i) =>
    range(cell.h0.rows).flatMap((band): Extremum[] => {
      const [before, here, after] = [i - 1, i, i + 1].map((j) => bands[(j + SAMPLES) % SAMPLES][band]);
      const sign = before > here && after >= here ? 1 : before < here && after <= here ? -1 : 0;
      if (sign === 0) return [];
      const rise = Math.max(Math.abs(before - here), Math.abs(after - here));
      // Equal neighbours mean symmetry or a flat band, and the sample is the extremum.
      let energy = Math.abs(before - after) < noise ? here : undefined;
      const exact = (): number => {
        const bracket = [i - 1, i, i + 1].map((j) => j * step);
        energy ??= sign * minimumWithin((k) => sign * bandEnergies(cell, k)[band], bracket, SEARCH_STEPS).value;
        return energy;
      };
      return [{ bounds: [here - rise, here + rise], exact }];
    }),
  );
}

/** Remembers the leads of the last system, since most variants leave them alone. */
export class BandEdges {
  #known: { cell: Cell; extrema: Extremum[] }[] = [];
  #cells: readonly Cell[] = [];

  #of(cells: readonly Cell[]): Extremum[] {
    if (cells.length !== this.#cells.length || cells.some((cell, i) => cell !== this.#cells[i])) {
      const kept: { cell: Cell; extrema: Extremum[] }[] = [];
      for (const cell of cells) {
        const image = mirrored(cell);
        const alike = (other: { cell: Cell }): boolean => sameCell(other.cell, cell) || sameCell(other.cell, image);
        if (!kept.some(alike)) kept.push(this.#known.find(alike) ?? { cell, extrema: extremaOf(cell) });
      }
      [this.#known, this.#cells] = [kept, cells];
    }
    return this.#known.flatMap(({ extrema }) => extrema);
  }

  /** No band of any lead reaches below this. */
  floor(cells: readonly Cell[]): number {
    const atZero = cells.map((cell) => bandEnergies(cell, 0)[0]);
    return this.#of(cells).reduce((least, { bounds }) => Math.min(least, bounds[0]), Math.min(...atZero));
  }

  /** `points`, which ascend, with the band edges between them; and whether any edge lies in or on that range. */
  breakpoints(cells: readonly Cell[], points: readonly number[]): { breakpoints: number[]; singularEnds: boolean } {
    const [from, to] = [points[0], points[points.length - 1]];
    const gap = 1e-10 * Math.max(...cells.map(energyScale));
    const edges = this.#of(cells)
      .filter(({ bounds }) => bounds[1] >= from - gap && bounds[0] <= to + gap)
      .map(({ exact }) => exact())
      .filter((edge) => edge >= from - gap && edge <= to + gap);
    const breakpoints = [...points];
    for (const edge of edges) if (breakpoints.every((point) => Math.abs(point - edge) > gap)) breakpoints.push(edge);
    return { breakpoints: breakpoints.sort((a, b) => a - b), singularEnds: edges.length > 0 };
  }
}
