// The family of a curved ribbon. Its matrices are in the Hermitian form: an amplitude is ψ times the root of its area.
import { SparseBuilder } from '../../linalg/sparse.js';
import type { FamilyKind, FamilyTraits } from '../family.js';
import { type Constant, Scope } from '../scalar.js';
import { pointAt, type SiteTable } from '../sites.js';
import { dot, scaled } from '../structure.js';
import { type OpenSystem, toOpenSystem } from '../system.js';
import { BOHR, HARTREE, PLANCK } from '../units.js';
import { RIBBON_NAMES } from './description.js';
import type { Gauge } from './gauge.js';

/** What `buildRibbon` returns. Of its fields only `sites` is public. */
export interface Ribbon extends FamilyTraits {
  kind: 'ribbon';
  sites: SiteTable;
  mass: Constant;
  field: readonly Constant[];
  /** A function has become its value on each node. */
  potential: Constant | Float64Array;
  /** For each node: its part (the two cells of lead 0 from outside, the device, those of lead 1), and its place there. */
  parts: Int8Array;
  places: Int32Array;
  /** The values of RIBBON_NAMES for each node. A lead has those of the slice that it meets. */
  coordinates: Float64Array;
  areas: Float64Array;
  anisotropy: Float64Array;
  inverseMetric: Float64Array;
  /** The two nodes of each link in turn. */
  ends: Int32Array;
  weights: Float64Array;
  gauge?: Gauge;
}

export const WALL = -1;
export const RIBBON = 2;
/** ħ² / 2mₑ in meV nm². */
const KINETIC = 5 * HARTREE * BOHR ** 2;
/** e / ħ in 1 / (T nm²). */
const CHARGE = (2 * Math.PI * 1e-18) / PLANCK;

export const ribbonFamily: FamilyKind<Ribbon> =
  (ribbon) =>
  ({ parameters }): OpenSystem => {
    const { parts, places, areas, ends, weights, gauge, potential, inverseMetric } = ribbon;
    const scope = new Scope({ ...ribbon.parameters, ...parameters });
    const kinetic = KINETIC / scope.positive(ribbon.mass, 'system.mass');
    const field = scaled(scope.vector(ribbon.field, 'system.field.tesla'), CHARGE);
    const formula =
      typeof potential === 'object' ? undefined : scope.field(potential, RIBBON_NAMES, 'system.potential');
    const sizes = [0, 0, 0, 0, 0];
    for (const part of parts) if (part !== WALL) sizes[part]++;
    const builders = sizes.map(() => sizes.map(() => new SparseBuilder()));
    const add = (to: number, from: number, re: number, im: number): void =>
      builders[parts[to]][parts[from]].add(places[to], places[from], re, im);
    // The outer slices only lend their links to the first cells, whose areas they share.
    const isOuter = (node: number): boolean => parts[node] === 0 || parts[node] === sizes.length - 1;

    for (const [link, weight] of weights.entries()) {
      const [a, b] = [ends[2 * link], ends[2 * link + 1]];
      for (const node of [a, b]) if (parts[node] !== WALL) add(node, node, (kinetic * weight) / areas[node], 0);
      if (parts[a] === WALL || parts[b] === WALL) continue;
      const size = (-kinetic * weight) / Math.sqrt(areas[a] * areas[b]);
      const angle = gauge ? -dot(field, pointAt(gauge.links, link)) : 0;
      const [re, im] = gauge?.nodes ? [size, size * angle] : [size * Math.cos(angle), size * Math.sin(angle)];
      add(b, a, re, im);
      add(a, b, re, -im);
    }
    for (const [node, part] of parts.entries()) {
      if (part === WALL || isOuter(node)) continue;
      const [au, av] = gauge?.nodes
        ? [gauge.nodes.u, gauge.nodes.v].map((list) => dot(field, pointAt(list, node)))
        : [0, 0];
      const square = dot(pointAt(inverseMetric, node), [au * au, 2 * au * av, av * av]);
      const own = formula
        ? formula(ribbon.coordinates.subarray(RIBBON_NAMES.length * node))
        : (potential as Float64Array)[node];
      add(node, node, own + kinetic * (square - ribbon.anisotropy[node]), 0);
    }
    const block = (to: number, from: number): ReturnType<SparseBuilder['build']> =>
      builders[to][from].build(sizes[to], sizes[from]);
    const leads = [-1, 1].map((side) => ({
      h0: block(RIBBON + side, RIBBON + side),
      h1: block(RIBBON + side, RIBBON + 2 * side),
      coupling: block(RIBBON, RIBBON + side),
    }));
    return toOpenSystem({ device: { h: block(RIBBON, RIBBON) }, leads });
  };
