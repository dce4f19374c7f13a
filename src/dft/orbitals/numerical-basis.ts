// Numerical orbitals from the confined pseudo-atom: J. M. Soler et al., J. Phys.: Condens. Matter 14, 2745 (2002),
// with the soft wall of J. Junquera et al., Phys. Rev. B 64, 235111 (2001).
import { GreenwaveError } from '../../errors.js';
import { range } from '../../linalg/matrix.js';
import { realSolve } from '../../linalg/real.js';
import { addScaled, timesEach } from '../../numerics/vectors.js';
import { type AtomicLevel, PSEUDO_EDGES, type RadialAtom, RadialEquation, rankOf } from './atom/atom.js';
import { shellName } from './atom/configuration.js';
import { RadialGrid } from './atom/radial-grid.js';
import type { Basis, Shell } from './problem.js';
import { quotient, radialTable } from './radial-table.js';

export interface NumericalSettings {
  /** Radial functions for each valence shell, and of the polarisation shell. */
  zetas: number;
  polarisations: number;
  /** How far a hard wall at the radius of an orbital raises its level. */
  energyShift: number;
  /** The norm of the first function beyond the radius of the second. */
  splitNorm: number;
  /** Longer functions for each valence shell, each with one more node. */
  diffuse: number;
}

/** The wall rises from this share of the radius, with this height in hartree bohr. */
const [WALL_START, WALL_HEIGHT] = [0.9, 20];
/** From this share of the radius, an orbital is bent to end level. */
const LEVELLED = 0.97;
/** The radius of diffuse functions, over that of their valence shell. */
const DIFFUSE_REACH = 1.8;
const [SHORTEST, LONGEST] = [1.2, 25];

interface Confined {
  l: number;
  radius: number;
  grid: RadialGrid;
  u: Float64Array;
}

/** The root of a function that falls from `low` to `high`, by the Illinois method. */
function rootOf(f: (x: number) => number, low: number, high: number): number {
  let [a, b, fa, fb] = [low, high, f(low), f(high)];
  if (fa <= 0 || fb >= 0) return fa <= 0 ? low : high;
  for (let step = 0; step < 60 && Math.abs(fb) > 1e-7; step++) {
    const x = (a * fb - b * fa) / (fb - fa);
    const fx = f(x);
    [a, fa] = fx * fb < 0 ? [b, fb] : [a, fa / 2];
    [b, fb] = [x, fx];
  }
  return b;
}

function confine(atom: RadialAtom, radius: number, soft: boolean): { equation: RadialEquation; field: Float64Array } {
  const start = WALL_START * radius;
  const outer = soft ? [start, 0.7 * start + 0.3 * radius, 0.4 * start + 0.6 * radius, radius] : [radius];
  const grid = new RadialGrid([...PSEUDO_EDGES.filter((edge) => edge < 0.9 * outer[0]), ...outer]);
  const screening = atom.grid.interpolant(atom.screening);
  const wall = (r: number): number =>
    soft && r > start ? (WALL_HEIGHT * Math.exp(-(radius - start) / (r - start))) / (radius - r) : 0;
  return { equation: new RadialEquation(atom.ion, grid), field: grid.radii.map((r) => screening(r) + wall(r)) };
}

function radiusOf(atom: RadialAtom, level: AtomicLevel, energyShift: number): number {
  // The logarithm of the shift is nearly linear in the radius.
  const excess = (radius: number): number => {
    const { equation, field } = confine(atom, radius, false);
    const shift = equation.levels(level.l, field)(rankOf(atom.levels, level)).energy - level.energy;
    return Math.log(Math.max(shift, 1e-12) / energyShift);
  };
  let high = 6;
  while (high < LONGEST && excess(high) > 0) high *= 1.5;
  if (high < LONGEST) return rootOf(excess, high > 6 ? high / 1.5 : SHORTEST, high);
  throw new GreenwaveError('BAD_ARGUMENT', `the ${shellName(level)} orbital would be too long`, {
    remedy: 'Raise "energyShift"',
  });
}

function shellOf({ l, grid, u }: Confined, radius: number, inner: (r: number) => number = () => 0): Shell {
  const [solved, end] = [grid.interpolant(u), grid.edges[grid.edges.length - 1]];
  // The wall leaves a slight slope at its end, at which the energy of a GGA would jump as a point crosses.
  const outer = (r: number): number => solved(r) * (1 - Math.max(0, (r / end - LEVELLED) / (1 - LEVELLED)) ** 3);
  const difference = (r: number): number => outer(r) - inner(r);
  const own = new RadialGrid([...grid.edges.filter((edge) => edge < radius), radius]);
  const norm = Math.sqrt(own.integral(own.radii.map((r) => difference(r) ** 2)));
  return radialTable(
    l,
    radius,
    quotient((r) => difference(r) / norm, l + 1, 0.02 * (l + 1)),
  );
}

/** The function itself, then its differences from polynomials r^l (a - b r²) that join it smoothly. */
function splitShells(first: Confined, count: number, splitNorm: number): Shell[] {
  const { l, grid, u, radius } = first;
  const squares = timesEach(u, u);
  const [value, slope, inside] = [u, grid.derivative(u), grid.cumulative(squares)].map((f) => grid.interpolant(f));
  const total = grid.integral(squares);
  return range(count).map((zeta) => {
    if (zeta === 0) return shellOf(first, radius);
    const tail = 1 - (1 - splitNorm) ** (2 ** zeta - 1);
    const join = rootOf((r) => 1 - inside(r) / total - tail, 0, radius);
    const b = ((l + 1) * value(join) - join * slope(join)) / (2 * join ** (l + 3));
    const a = value(join) / join ** (l + 1) + b * join * join;
    return shellOf(first, join, (r) => r ** (l + 1) * (a - b * r * r));
  });
}

export function numericalBasis(atom: RadialAtom, settings: NumericalSettings): Basis {
  const { levels } = atom;
  const outermost = levels[levels.length - 1];
  // Of the inner shells, only the d and f shells just below the outermost take part in bonds.
  const isValence = ({ n, l }: AtomicLevel): boolean => n + Math.max(0, l - 1) >= outermost.n;
  const shells: Shell[] = [];
  const extras: Shell[] = [];
  const firsts = levels.map((level) => {
    const { l } = level;
    const radius = radiusOf(atom, level, isValence(level) ? settings.energyShift : settings.energyShift / 20);
    const { equation, field } = confine(atom, radius, true);
    const { grid } = equation;
    const { energy, u } = equation.levels(l, field)(rankOf(levels, level));
    const first = shells.length;
    shells.push(...splitShells({ l, radius, grid, u }, isValence(level) ? settings.zetas : 1, settings.splitNorm));
    if (level === outermost && settings.polarisations > 0) {
      // The first-order change of the orbital in a uniform field.
      const matrix = equation.hamiltonian(l + 1, field);
      addScaled(matrix.values, -energy, equation.overlap.values);
      const source = { rows: grid.size, cols: 1, values: grid.load(timesEach(grid.radii, u)) };
      const change = { l: l + 1, radius, grid, u: grid.values(realSolve(matrix, source).values) };
      extras.push(...splitShells(change, settings.polarisations, settings.splitNorm));
    }
    if (isValence(level) && settings.diffuse > 0) {
      const reach = Math.min(LONGEST, DIFFUSE_REACH * radius);
      const wide = confine(atom, reach, true);
      const excited = wide.equation.levels(l, wide.field);
      for (const n of range(settings.diffuse, rankOf(levels, level) + 1))
        extras.push(shellOf({ l, radius: reach, grid: wide.equation.grid, u: excited(n).u }, reach));
    }
    return first;
  });
  shells.push(...extras);
  return {
    shells,
    occupied: levels.map(({ l, electrons }, n) => ({
      l,
      electrons,
      coefficients: shells.map((_, s) => Number(s === firsts[n])),
    })),
  };
}
