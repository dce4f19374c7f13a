// Refines a mesh until the wanted quantities stand still.
//
// The error that a cell causes in a quantity is the product of two errors there: that of the field, and that of the
// potential of a charge placed where the quantity is read. So an electrode's far edges stay coarse.
import { GreenwaveError } from '../../errors.js';
import { range } from '../../linalg/matrix.js';
import { AXES } from '../../model/structure.js';
import { addScaled, innerProduct, joinVectors, sumOf, timesEach } from '../../numerics/vectors.js';
import { sideOf } from './box.js';
import { unitRule } from './element.js';
import type { Environment } from './environment.js';
import { loadOfCharges } from './fixed-charges.js';
import type { Octree } from './octree.js';
import { ElementSpace } from './space.js';
import { frameOf, startingTree } from './starting-mesh.js';

export interface Goals {
  /** x, y and z of points where the potential must meet the tolerance. */
  probes: Float64Array;
  /** Further points, where it must do so in the root mean square. */
  samples?: Float64Array;
  capacitance?: boolean;
}

/** What one source does: a conductor at unit potential, or the fixed charges among grounded conductors. */
export interface Influence {
  /** At the probes, and then at the samples. */
  potentials: Float64Array;
  /** ∫ρv with the fixed charges. */
  overlap: number;
}

/** All that is needed at any voltages, in atomic units. */
export interface Response {
  /** Absent for one that is always grounded, unless capacitances are wanted. */
  conductors: (Influence | undefined)[];
  charges?: Influence;
  capacitance?: number[][];
  mesh: MeshReport;
}

export interface MeshReport {
  degree: number;
  tolerance: number;
  cells: number;
  unknowns: number;
  /** The estimate that was held to the tolerance. */
  error: number;
}

export interface Solution {
  response: Response;
  /** The caller disposes it. */
  space: ElementSpace;
  /** As the influences, with that of the charges last. */
  fields: (Float64Array | undefined)[];
}

/** Each step cuts the cells that hold this share of the error. */
const MARKED_SHARE = 0.75;
/** The indicators describe elements of one degree less, and for a smooth field exceed the error about so many times. */
const MOST_OVERESTIMATE = 20;
/** At the edge of an electrode the series below falls short of the error by up to this factor. */
const SAFETY = 1.6;
/** The potential that weighs the errors needs no more. */
const WEIGHT_TOLERANCE = 1e-3;

/** The load of a unit charge, shared among the points and spread along the flat axes. */
function weightLoad(space: ElementSpace, groups: Float64Array[]): Float64Array {
  const { cells, fractions } = space.locate(joinVectors(groups));
  const charges = joinVectors(groups.map((group) => new Float64Array(group.length / 3).fill(3 / group.length)));
  const { nodes, weights } = unitRule(space.element.degree);
  const spread = (axis: number, share: number): Float64Array => {
    if (axis === 3)
      return space.pointLoad(
        charges.map((charge) => share * charge),
        { cells, fractions },
      );
    if (!space.tree.frame.flat[axis]) return spread(axis + 1, share);
    return nodes.reduce((load, node, q) => {
      for (let at = axis; at < fractions.length; at += 3) fractions[at] = node;
      return addScaled(load, 1, spread(axis + 1, share * weights[q]));
    }, space.zeros());
  };
  return spread(0, 1);
}

const largest = (values: Float64Array): number => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

interface Step extends Omit<Response, 'mesh'>, Pick<Solution, 'fields'> {
  /** Of the potential of the charges. */
  peak: number;
  /** For each cell, in the units of the tolerance. */
  indicators: Float64Array;
}

const grossCharge = ({ charges }: Environment): number => sumOf(charges, ({ charge }) => Math.abs(charge));

/** A lone conductor between insulating walls has no capacitance, and its rounding must not count as an error. */
const leastCapacitance = ({ box }: Environment): number => 1e-7 * Math.min(...AXES.map((axis) => sideOf(box, axis)));

function solveOn(space: ElementSpace, environment: Environment, goals: Goals): Step {
  const { conductors, charges, mesh } = environment;
  const tolerance = Math.min(1e-6, mesh.tolerance / 1000);
  const groups = [goals.probes, goals.samples ?? new Float64Array(0)].filter((points) => points.length > 0);
  const located = space.locate(joinVectors(groups));
  const load = grossCharge(environment) > 0 ? loadOfCharges(space, charges) : undefined;
  const units = conductors.map(({ potential }, k) =>
    goals.capacitance || potential !== 0 ? space.unitPotential(k, tolerance) : undefined,
  );
  const own = load && space.solve({ load }, tolerance);
  const fields = [...units, own];
  const influences = fields.map(
    (field) =>
      field && {
        potentials: space.valuesAt(field, located),
        overlap: load ? innerProduct(load, field) / (4 * Math.PI) : 0,
      },
  );
  const capacitance = goals.capacitance
    ? (units as Float64Array[]).map((field, _, all) => {
        const image = space.stiffnessTimes(field);
        return all.map((other) => innerProduct(image, other) / (4 * Math.PI));
      })
    : undefined;

  const [peak, last] = [own ? largest(own) : 0, conductors.length];
  const errors = fields.map((field) => field && space.roughness(field));
  const weight =
    groups.length > 0 ? space.roughness(space.solve({ load: weightLoad(space, groups) }, WEIGHT_TOLERANCE)) : undefined;
  const indicators = new Float64Array(space.cells.length);
  const add = (a: Float64Array | undefined, b: Float64Array | undefined, scale: number): void => {
    if (a && b && scale > 0) addScaled(indicators, 1 / (4 * Math.PI * scale), timesEach(a, b));
  };
  for (const [k, error] of errors.entries()) {
    add(error, weight, k === last ? peak : 1);
    add(error, errors[last], k === last ? (influences[last]?.overlap ?? 0) : grossCharge(environment));
    if (capacitance && k < last) add(error, error, Math.max(capacitance[k][k], leastCapacitance(environment)));
  }
  return { conductors: influences.slice(0, last), charges: influences[last], capacitance, fields, peak, indicators };
}

function stepOn(tree: Octree, environment: Environment, goals: Goals, degree: number): Step & Pick<Solution, 'space'> {
  const space = new ElementSpace(tree, environment, degree);
  try {
    return { ...solveOn(space, environment, goals), space };
  } catch (error) {
    space.dispose();
    throw error;
  }
}

/** The largest relative change of a wanted quantity. */
function changeOf(now: Step, before: Step, environment: Environment, goals: Goals): number {
  const probes = goals.probes.length / 3;
  const compare = (a: Influence | undefined, b: Influence | undefined, peak: number, overlap: number): number => {
    if (!a || !b || peak === 0) return 0;
    const change = addScaled(a.potentials.slice(), -1, b.potentials);
    const rest = change.subarray(probes);
    const spread = Math.sqrt(innerProduct(rest, rest) / Math.max(1, rest.length));
    const energy = overlap > 0 ? Math.abs(a.overlap - b.overlap) / overlap : 0;
    return Math.max(largest(change.subarray(0, probes)) / peak, spread / peak, energy);
  };
  const diagonal = (now.capacitance ?? []).map((row, k) => Math.max(row[k], leastCapacitance(environment)));
  return Math.max(
    compare(now.charges, before.charges, now.peak, now.charges?.overlap ?? 0),
    ...now.conductors.map((influence, k) => compare(influence, before.conductors[k], 1, grossCharge(environment))),
    // The error of the matrix is positive, so its diagonal bounds the rest.
    ...diagonal.map((scale, k) => Math.abs((now.capacitance?.[k][k] ?? 0) - (before.capacitance?.[k][k] ?? 0)) / scale),
  );
}

function marked(indicators: Float64Array): number[] {
  const sorted = indicators.toSorted();
  let [left, at] = [MARKED_SHARE * sumOf(sorted, (value) => value), sorted.length];
  while (left > 0 && at > 0) left -= sorted[--at];
  // Cells that are alike by symmetry go together.
  return range(indicators.length).filter((c) => indicators[c] > 0.99 * sorted[at]);
}

export function requireRoom(tree: Octree, { degree, maxUnknowns }: Environment['mesh'], reason: string): void {
  if (tree.leaves().length * Math.max(2, degree) ** 3 <= maxUnknowns) return;
  throw new GreenwaveError('NOT_CONVERGED', `${reason}, and a finer mesh would exceed ${maxUnknowns} unknowns`, {
    remedy: 'Raise mesh.maxUnknowns or mesh.tolerance',
  });
}

export function solveAdaptively(environment: Environment, goals: Goals, frame = frameOf(environment)): Solution {
  const { degree, tolerance } = environment.mesh;
  const tree = startingTree(
    environment,
    frame,
    goals.probes.length > 0 ? goals.probes : (goals.samples ?? goals.probes),
  );
  let before: (Step & { total: number; change: number }) | undefined;
  for (let error = Number.POSITIVE_INFINITY; ; ) {
    const known = Number.isFinite(error) ? `is still ${error.toExponential(1)}` : 'is not yet known';
    requireRoom(tree, environment.mesh, `the error of the potential ${known}`);
    const { space, ...step } = stepOn(tree, environment, goals, degree);
    if (degree === 1) {
      // Linear elements have no degree to spare, so quadratic ones show where they err.
      const quadratic = stepOn(tree, environment, goals, 2);
      quadratic.space.dispose();
      step.indicators = quadratic.indicators;
    }
    const total = sumOf(step.indicators, (value) => value);
    const change = before ? changeOf(step, before, environment, goals) : Number.POSITIVE_INFINITY;
    if (before) {
      // The changes still to come form a geometric series. One change may be small by chance, so two are used.
      const ratio = Math.min(0.8, Math.max(0.25, total / before.total));
      error = SAFETY * Math.max(change, ratio * before.change) * Math.max(1, ratio / (1 - ratio));
    }
    // A mesh that has not yet found a feature may stand still for a while, but its indicators are large.
    error = Math.max(error, degree === 1 ? total : total / MOST_OVERESTIMATE);
    // The elements hold the solution exactly.
    if (total < 1e-3 * tolerance) error = Math.min(error, total);
    if (error <= tolerance) {
      const { conductors, charges, capacitance, fields } = step;
      const mesh = { degree, tolerance, cells: space.cells.length, unknowns: space.unknowns, error };
      return { response: { conductors, charges, capacitance, mesh }, space, fields };
    }
    space.dispose();
    tree.refine(marked(step.indicators).map((c) => space.cells[c]));
    before = { ...step, fields: [], total, change };
  }
}
