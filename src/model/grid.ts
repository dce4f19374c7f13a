// A continuum wire, -ψ''/2m + V(x) ψ with ħ = 1, on a three-point grid.
import { GreenwaveError } from '../errors.js';
import { range } from '../linalg/matrix.js';
import { parseFormula } from '../numerics/formula.js';
import { requireFields, requireInteger, requireNumber } from '../options.js';
import type { Family } from './families.js';
import { toOpenSystem } from './system.js';

export interface GridOptions {
  /** The points of the device, with both ends. */
  grid: { from: number; to: number; count: number };
  /** A formula of x. The leads keep its values at the two ends. Default: 0. */
  potential?: number | string;
  /** Default: 1. */
  mass?: number;
}

/** Lead 0 is on the left. An orbital's occupation is the density there times the spacing. */
export function buildGrid(options: GridOptions): Family {
  requireFields(options, ['grid', 'potential', 'mass'], 'system');
  requireFields(options.grid, ['from', 'to', 'count'], 'system.grid');
  const { grid, potential = 0, mass = 1 } = options;
  const count = requireInteger(grid.count, 'system.grid.count', 2);
  const spacing =
    (requireNumber(grid.to, 'system.grid.to') - requireNumber(grid.from, 'system.grid.from')) / (count - 1);
  if (!(spacing > 0 && requireNumber(mass, 'system.mass') > 0) || count > 1e7) {
    throw new GreenwaveError('BAD_ARGUMENT', 'this is no grid', {
      place: 'system',
      remedy: 'Make "to" larger than "from", the mass positive, and the count at most 1e7',
    });
  }
  const hopping = 1 / (2 * mass * spacing ** 2);
  const xs = range(count).map((i) => (grid.from * (count - 1 - i) + grid.to * i) / (count - 1));
  const formula = parseFormula(String(potential), ['x'], 'system.potential');
  const levels = xs.map((x) => 2 * hopping + requireNumber(formula.evaluate([x]), `system.potential at x = ${x}`));
  const h = levels.flatMap((level, i) => [
    [i, i, level],
    ...[i - 1, i + 1].filter((j) => j >= 0 && j < count).map((j) => [i, j, -hopping]),
  ]);
  const leads = [0, count - 1].map((end) => ({
    size: 1,
    h0: [[0, 0, levels[end]]],
    h1: [[0, 0, -hopping]],
    coupling: [[end, 0, -hopping]],
  }));
  const positions = Float64Array.from(xs.flatMap((x) => [x, 0, 0]));
  return {
    kind: 'fixed',
    system: toOpenSystem({ device: { size: count, h }, leads }),
    sites: {
      count,
      positions,
      firstOrbital: Int32Array.from(range(count + 1)),
      kinds: new Int32Array(count),
      names: ['x'],
      spins: 1,
      holes: false,
    },
  };
}
