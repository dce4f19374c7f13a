// Norm-conserving pseudopotentials of Troullier and Martins, in separable form, and the design atoms of O. Coulaud et
// al., INRIA report 8221 (2013), section 2.3.
import { GreenwaveError, unless } from '../../../errors.js';
import { range } from '../../../linalg/matrix.js';
import { realSolve } from '../../../linalg/real.js';
import { factorial } from '../../../numerics/harmonics.js';
import { addScaled, sumOf, timesEach } from '../../../numerics/vectors.js';
import type { Functional } from '../../functional.js';
import type { Pseudopotential } from '../../pseudopotential.js';
import { type AtomicLevel, chargeOf, type RadialAtom, RadialEquation, screeningOf, solveAtom } from './atom.js';
import { atomicNumberOf, configurationOf, SHELL_LETTERS, type Subshell, shellName } from './configuration.js';
import { RadialGrid } from './radial-grid.js';

export interface GeneratorSettings {
  /** For l = 0, 1, ...; the last serves all higher l. */
  radii?: number[];
  /** The l whose potential is the local one. */
  local?: number;
  /** One more electron in the outermost shell, and one more charge on the ion. */
  design?: boolean;
  /** Of a design atom: the factor on the tails of its other shells. */
  scale?: number;
}

export interface Generated {
  pseudopotential: Pseudopotential;
  /** Of the neutral pseudo-atom. */
  configuration: Subshell[];
}

type Radial = (r: number) => number;

/** u = r R and the screened potential of one l, at one energy. */
interface Channel {
  l: number;
  radius: number;
  u: Radial;
  potential: Radial;
}

const SPACING = 0.005;
/** How far a level of the pseudo-atom may miss that of the atom. */
const LEVEL_TOLERANCE = 1e-3;

const refuse = (reason: string, remedy: string): GreenwaveError =>
  new GreenwaveError('BAD_ARGUMENT', reason, { remedy });

/** The outermost shells, the d shell below them until a p shell begins, and an open f shell. */
function valenceLevels({ levels }: RadialAtom): AtomicLevel[] {
  const last = levels[levels.length - 1];
  return levels.filter(
    ({ n, l, electrons }) =>
      n === last.n || (l === 2 && n === last.n - 1 && last.l === 0) || (l === 3 && electrons < 14),
  );
}

/** The regular solution at an energy, within `reach`: the response to a source that lies beyond. */
function scatteringState({ ion, grid, screening }: RadialAtom, l: number, energy: number, reach: number): Float64Array {
  const equation = new RadialEquation(ion, grid);
  const matrix = equation.hamiltonian(l, screening);
  addScaled(matrix.values, -energy, equation.overlap.values);
  const panel = grid.edges.findIndex((edge) => edge > reach);
  const source = grid.load(grid.radii.map((r) => Number(r > grid.edges[panel] && r < grid.edges[panel + 1])));
  return grid.values(realSolve(matrix, { rows: grid.size, cols: 1, values: source }).values);
}

/** Of the polynomial Σ c_i x^2i. */
const derivativeOf = (c: ArrayLike<number>, order: number, x: number): number =>
  sumOf(range(c.length), (i) =>
    2 * i < order ? 0 : (c[i] * factorial(2 * i) * x ** (2 * i - order)) / factorial(2 * i - order),
  );

/**
 * u = r^(l+1) exp p(r) within the radius, with four continuous derivatives, a potential without curvature at the origin,
 * and the norm `inside`. p is a polynomial in r / radius.
 */
function pseudised(outer: Channel, slope: Radial, energy: number, inside: number): Channel {
  const { l, radius: rc, u, potential } = outer;
  const [h, n] = [1e-3 * rc, l + 1];
  const v1 = (potential(rc + h) - potential(rc - h)) / (2 * h);
  const v2 = (potential(rc + h) - 2 * potential(rc) + potential(rc - h)) / (h * h);
  // From V = ε + n p'/r + (p'' + p'²)/2, and its derivatives.
  const p1 = slope(rc) / u(rc) - n / rc;
  const p2 = 2 * (potential(rc) - energy) - (2 * n * p1) / rc - p1 * p1;
  const p3 = 2 * v1 + (2 * n * (p1 / rc - p2)) / rc - 2 * p1 * p2;
  const p4 = 2 * v2 - (2 * n * (p3 - (2 * (p2 - p1 / rc)) / rc)) / rc - 2 * (p2 * p2 + p1 * p3);
  const targets = [Math.log(Math.abs(u(rc)) / rc ** n), p1, p2, p3, p4].map((p, order) => p * rc ** order);
  const unknown = [0, 3, 4, 5, 6];
  const unit = (i: number): number[] => range(7).map((j) => Number(i === j));
  const values = Float64Array.from(unknown.flatMap((i) => range(5).map((order) => derivativeOf(unit(i), order, 1))));
  const polynomial = (c1: number): number[] => {
    const c = [0, c1, -(c1 * c1) / (2 * l + 5), 0, 0, 0, 0];
    const right = Float64Array.from(targets, (target, order) => target - derivativeOf(c, order, 1));
    const solved = realSolve({ rows: 5, cols: 5, values }, { rows: 5, cols: 1, values: right }).values;
    for (const [at, i] of unknown.entries()) c[i] = solved[at];
    return c;
  };
  const grid = new RadialGrid([0, rc / 2, rc]);
  const wave = (c: number[], r: number): number => r ** n * Math.exp(derivativeOf(c, 0, r / rc));
  const excess = (c1: number): number => {
    const c = polynomial(c1);
    return grid.integral(grid.radii.map((r) => wave(c, r) ** 2)) - inside;
  };
  // The root nearest to zero gives the smoothest potential.
  const start = range(160)
    .map((step) => (step % 2 ? -(step + 1) / 4 : step / 4))
    .find((c1) => excess(c1) * excess(c1 + 0.5) <= 0);
  if (start === undefined)
    throw refuse(`no smooth ${SHELL_LETTERS[l]} function has the right norm`, 'Change its radius');
  let c1 = start;
  for (let step = 0.25, sign = Math.sign(excess(start)); step > 1e-13; step /= 2)
    if (sign * excess(c1 + step) > 0) c1 += step;
  const c = polynomial(c1);
  const sign = Math.sign(u(rc));
  return {
    ...outer,
    u: (r) => (r < rc ? wave(c, r) : sign * u(r)),
    potential(r): number {
      if (r >= rc) return potential(r);
      const [first, second] = [1, 2].map((order) => derivativeOf(c, order, r / rc) / rc ** order);
      return energy + n * (r > 0 ? first / r : second) + (second + first * first) / 2;
    },
  };
}

/** The outermost radius at which a level changes its sign, and that of its largest value. */
function shapeOf({ radii }: RadialGrid, { u }: AtomicLevel): { node: number; peak: number } {
  const peak = radii[u.indexOf(Math.max(...u))];
  return { node: radii.reduce((last, r, q) => (r < peak && u[q] < -1e-6 ? r : last), 0), peak };
}

function channelsOf(
  atom: RadialAtom,
  valence: AtomicLevel[],
  shells: Subshell[],
  settings: GeneratorSettings,
): Channel[] {
  const { grid, ion } = atom;
  const shapes = valence.map((level) => shapeOf(grid, level));
  const usual = Math.max(1.25, ...shapes.map(({ peak }, n) => (valence[n].l === 0 ? peak : 0)));
  const { radii = [usual], scale = 1 } = settings;
  const screening = grid.interpolant(atom.screening);
  const potential = (r: number): number => screening(r) - Number(ion) / r;
  const highest = Math.max(...valence.map(({ l }) => l));
  return range(Math.max(highest, Math.min(2, highest + 1 + Number(Number(ion) > 10)), settings.local ?? 0) + 1).map(
    (l) => {
      const radius = radii[Math.min(l, radii.length - 1)];
      const at = valence.findIndex((level) => level.l === l);
      if (at >= 0 && radius < 1.1 * shapes[at].node)
        throw refuse(`the radius lies too near the last node of ${shellName(valence[at])}`, 'Take a larger one');
      const energy = valence[at]?.energy ?? Math.max(...valence.map((level) => level.energy));
      const whole = valence[at]?.u ?? scatteringState(atom, l, energy, Math.max(...radii));
      const inside = grid.interpolant(grid.cumulative(timesEach(whole, whole)))(radius);
      const gained = at >= 0 && shells[at].electrons > valence[at].electrons;
      const eta = gained ? Math.sqrt(valence[at].electrons / shells[at].electrons) : at >= 0 ? scale : 1;
      const u = whole.map((value) => eta * value);
      const channel = { l, radius, u: grid.interpolant(u), potential };
      return pseudised(
        channel,
        grid.interpolant(grid.derivative(u)),
        energy,
        at >= 0 ? 1 - eta * eta * (1 - inside) : inside,
      );
    },
  );
}

/** Takes out the screening of the valence electrons, and makes a projector of each channel but `local`. */
function separable(
  channels: Channel[],
  local: Channel,
  configuration: Subshell[],
  outer: RadialGrid,
  functional: Functional,
): Omit<Pseudopotential, 'element'> {
  const valence = sumOf(configuration, ({ electrons }) => electrons);
  const widest = Math.max(...channels.map(({ radius }) => radius));
  const edges = new Set([0, 0.25, 0.5, 0.75].map((share) => share * Math.min(...channels.map(({ radius }) => radius))));
  for (const edge of [...channels.map(({ radius }) => radius), ...outer.edges.filter((r) => r > widest)])
    edges.add(edge);
  const grid = new RadialGrid([...edges].sort((a, b) => a - b));
  const charge = chargeOf(configuration.map(({ l, electrons }) => ({ electrons, u: grid.radii.map(channels[l].u) })));
  const screening = grid.interpolant(screeningOf(grid, functional, charge).potential);
  // What is left of the core's exchange fades out between these radii.
  const [fade, end] = [widest + 2.5, widest + 4];
  const radii = new Float64Array(2 * Math.ceil(end / SPACING / 2) + 1).map((_, i) => i * SPACING);
  const tabulated = (f: Radial, to: number): Float64Array => radii.filter((r) => r < to + 4 * SPACING).map(f);
  const projectors = channels
    .filter((channel) => channel !== local)
    .map(({ l, radius, u, potential }) => {
      const change = (r: number): number => (potential(r) - local.potential(r)) * u(r);
      const reach = Math.max(radius, local.radius);
      const integral = (f: Radial): number => grid.integral(grid.radii.map((r) => (r < reach ? f(r) : 0)));
      const square = integral((r) => change(r) ** 2);
      const values = tabulated((r) => (r * change(r)) / Math.sqrt(square), reach);
      return { l, values, coupling: square / integral((r) => u(r) * change(r)) };
    });
  const cloud = grid.interpolant(charge);
  return {
    valence,
    radii,
    spacings: radii.map(() => SPACING),
    local: radii.map((r) => {
      const bare = local.potential(r) - screening(r);
      const x = Math.min(1, (r - fade) / (end - fade));
      return x > 0 ? bare - x ** 3 * (10 - 15 * x + 6 * x * x) * (bare + valence / r) : bare;
    }),
    projectors: projectors.map(({ l, values }) => ({ l, values })),
    couplings: projectors.map((a) => projectors.map((b) => (a === b ? a.coupling : 0))),
    augmentation: [],
    density: radii.map((r) => cloud(r) / (4 * Math.PI)),
    orbitals: configuration.map(({ l }) => ({ l, values: radii.map((r) => r * channels[l].u(r)) })),
  };
}

export function troullierMartins(element: string, functional: Functional, settings: GeneratorSettings = {}): Generated {
  const atom = solveAtom(atomicNumberOf(element), configurationOf(element), functional);
  const levels = valenceLevels(atom);
  const configuration = levels.map(({ n, l, electrons }, at) => ({
    n,
    l,
    electrons: electrons + Number(settings.design === true && at === levels.length - 1),
  }));
  const full = configuration.find(({ l, electrons }) => electrons > 4 * l + 2);
  if (full) throw refuse(`the ${shellName(full)} shell has no room for another electron`, 'Remove "design"');
  const channels = channelsOf(atom, levels, configuration, settings);
  // A separable potential can bind a ghost below the levels that it was made for. Another local channel may not.
  const usual = levels.some(({ l }) => l >= 2) ? channels : [...channels].reverse();
  for (const local of settings.local === undefined ? usual : [channels[settings.local]]) {
    const pseudopotential = { element, ...separable(channels, local, configuration, atom.grid, functional) };
    const found = unless(['NOT_CONVERGED', 'INACCURATE'], () => solveAtom(pseudopotential, configuration, functional));
    if (found?.levels.every(({ energy }, n) => Math.abs(energy - levels[n].energy) < LEVEL_TOLERANCE))
      return { pseudopotential, configuration };
  }
  throw refuse('the separable potential binds a ghost state', 'Change the radii, or "local"');
}
