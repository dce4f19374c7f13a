// From the description of a curved ribbon to its family of systems.
import { at, GreenwaveError } from '../../errors.js';
import { range } from '../../linalg/matrix.js';
import { requireChoice, requireFields } from '../../options.js';
import { checkParameters, requireList, Scope } from '../scalar.js';
import type { Drawing } from '../sites.js';
import { RIBBON_FIELDS, RIBBON_NAMES, type RibbonDescription } from './description.js';
import { gaugeOf } from './gauge.js';
import { type Grid, gridOf, LEAD_SLICES } from './grid.js';
import { type Mesh, meshOf } from './mesh.js';
import { RIBBON, type Ribbon, ribbonFamily, WALL } from './ribbon-family.js';
import { toSurface } from './surface.js';

/** Unrolled: u and v, each times its mean length on the ribbon. */
function drawingOf({ u, v, width, open }: Grid, { inverseMetric }: Mesh, nodes: number[]): Drawing {
  const [along, across] = [0, 2].map(
    (i) => nodes.reduce((sum, node) => sum + inverseMetric[3 * node + i] ** -0.5, 0) / nodes.length,
  );
  const stubs = [1, u.length - 2].map((n, lead) => {
    const step = u[n + 2 * lead - 1] - u[n];
    const lines = v.filter((_, m) => m < width && open[n * width + m]);
    return range(Math.max(2, Math.round(u.length / 12))).flatMap((cell) =>
      lines.flatMap((line) => [along * (u[n] + cell * step), across * line, 0]),
    );
  });
  const longest = (lines: number[]): number =>
    lines.reduce((most, line, i) => Math.max(most, line - (lines[i - 1] ?? line)), 0);
  return {
    labels: ['along', 'across'],
    unit: 'nm',
    points: Float64Array.from(
      nodes.flatMap((node) => [along * u[Math.floor(node / width)], across * v[node % width], 0]),
    ),
    leads: stubs.map((points) => Float64Array.from(points)),
    reach: 1.01 * Math.hypot(along * longest(u), across * longest(v)),
  };
}

function compile(description: RibbonDescription): Ribbon {
  const { field, potential = 0, geometricPotential = true } = description;
  if (typeof geometricPotential !== 'boolean')
    throw new GreenwaveError('BAD_ARGUMENT', 'expected true or false', { place: 'geometricPotential' });
  if (field !== undefined) requireFields(field, ['tesla', 'scheme', 'gauge'], 'field');
  const tesla = requireList(field ? field.tesla : [0, 0, 0], 'field.tesla', 3, 3);
  const scheme = requireChoice(field?.scheme ?? 'peierls', ['peierls', 'finite-difference'], 'field.scheme');
  const gauge = requireChoice(field?.gauge ?? 'local', ['local', 'lead'], 'field.gauge');
  const parameters = checkParameters(description.parameters ?? {}, RIBBON_NAMES, 'parameters');
  const scope = new Scope(parameters);
  const grid = gridOf(description, toSurface(description.surface, scope), scope);
  const mesh = meshOf(grid);
  const { u, v, width, open, map } = grid;
  const last = u.length - 1;

  // The outer slices repeat the first cells.
  mesh.areas.copyWithin(0, width, 2 * width).copyWithin(last * width, (last - 1) * width, last * width);
  const parts = new Int8Array(open.length).fill(WALL);
  const places = new Int32Array(open.length);
  const coordinates = new Float64Array(RIBBON_NAMES.length * open.length);
  const sizes = [0, 0, 0, 0, 0];
  for (const node of range(open.length).filter((index) => open[index])) {
    const n = Math.floor(node / width);
    const nearest = Math.max(LEAD_SLICES, Math.min(last - LEAD_SLICES, n));
    parts[node] = RIBBON + n - nearest;
    places[node] = sizes[parts[node]]++;
    coordinates.set([u[nearest], v[node % width], ...map(u[nearest], v[node % width])], RIBBON_NAMES.length * node);
  }
  const pointOf = (node: number): Float64Array =>
    coordinates.subarray(RIBBON_NAMES.length * node, RIBBON_NAMES.length * (node + 1));
  const callback = typeof potential === 'string' ? undefined : scope.field(potential, RIBBON_NAMES, 'potential');
  const nodes = range(open.length).filter((node) => parts[node] === RIBBON);
  return {
    kind: 'ribbon',
    energyUnit: 'meV',
    spinDegeneracy: 2,
    parameters,
    fixedParameters: Object.keys(parameters).filter((name) => scope.used.has(name)),
    sites: {
      count: nodes.length,
      positions: Float64Array.from(nodes.flatMap((node) => [...pointOf(node).subarray(2)])),
      firstOrbital: Int32Array.from(range(nodes.length + 1)),
      kinds: new Int32Array(nodes.length),
      names: ['point'],
      spins: 1,
      holes: false,
      areas: Float64Array.from(nodes, (node) => mesh.areas[node]),
    },
    drawing: drawingOf(grid, mesh, nodes),
    mass: description.mass,
    field: tesla,
    potential: callback
      ? Float64Array.from(open, (inside, node) => (inside ? callback(pointOf(node)) : 0))
      : (potential as string),
    parts,
    places,
    coordinates,
    areas: mesh.areas,
    anisotropy: geometricPotential ? mesh.anisotropy : mesh.anisotropy.fill(0),
    inverseMetric: mesh.inverseMetric,
    ends: Int32Array.from(mesh.links.flatMap(({ a, b }) => [a, b])),
    weights: Float64Array.from(mesh.links, ({ weight }) => weight),
    gauge: field && gaugeOf(grid, mesh.links, gauge === 'local', scheme === 'finite-difference'),
  };
}

/** A `system` of an electron gas on a curved surface, between two straight leads. */
export function buildRibbon(description: RibbonDescription): Ribbon {
  requireFields(description, RIBBON_FIELDS, 'system');
  const ribbon = at('system', () => compile(description));
  ribbonFamily(ribbon)({});
  return ribbon;
}
