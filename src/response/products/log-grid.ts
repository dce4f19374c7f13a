// One logarithmic grid in r and in k, for all radial functions of a calculation.
import { sampled } from '../../dft/orbitals/radial-table.js';
import { kernels } from '../../linalg/backend.js';
import { joinVectors, splitVector } from '../../numerics/vectors.js';

const LENGTH = 1024;
const [FIRST_RADIUS, FIRST_WAVE] = [5e-5, 5e-4];
/** The grid goes on beyond the functions, where its steps are too long for them. */
const MARGIN = 2.3;

export class LogGrid {
  readonly step: number;
  readonly radii: Float64Array;
  readonly waves: Float64Array;

  /** For functions that end within `reach`. */
  constructor(reach: number) {
    this.step = Math.log((MARGIN * reach) / FIRST_RADIUS) / (LENGTH - 1);
    const from = (first: number): Float64Array =>
      new Float64Array(LENGTH).map((_, n) => first * Math.exp(n * this.step));
    [this.radii, this.waves] = [from(FIRST_RADIUS), from(FIRST_WAVE)];
  }

  /** ∫ r² f(r) j_l(kr) dr of each function. */
  transforms(l: number, functions: Float64Array[]): Float64Array[] {
    const tables = kernels().logBesselTransform(l, FIRST_RADIUS, FIRST_WAVE, this.step, LENGTH, joinVectors(functions));
    return splitVector(tables, functions.length);
  }

  /** ∫ r^(l + 2) f(r) dr */
  multipole(l: number, f: Float64Array): number {
    return this.step * this.radii.reduce((sum, r, n) => sum + r ** (l + 3) * f[n], 0);
  }

  /** The Coulomb integral of two functions with the same harmonic, from their transforms. */
  coulomb(a: Float64Array, b: Float64Array): number {
    const sum = this.waves.reduce((total, k, n) => total + k * a[n] * b[n], 0);
    return 8 * (this.step * sum + FIRST_WAVE * a[0] * b[0]);
  }

  /** A transform at any k. Below the grid it goes as k^l. */
  atWave(l: number, transform: Float64Array): (k: number) => number {
    const inside = sampled(this.waves, transform);
    return (k) => (k < FIRST_WAVE ? transform[0] * (k / FIRST_WAVE) ** l : inside(k));
  }
}
