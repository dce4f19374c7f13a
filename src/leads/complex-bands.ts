// All solutions λ = e^{ik} of a lead at one energy, with their complex velocities: Rungger and Sanvito, Eqs. (5)-(11).
import { abs, type Complex, I, minus, ONE, over, plus, times } from '../linalg/complex.js';
import { multiply } from '../linalg/dense.js';
import { conditionNumber, pencilEigen, svd } from '../linalg/eigen.js';
import {
  add,
  adjoint,
  block,
  columnProducts,
  type Matrix,
  pickColumns,
  range,
  scaleColumns,
  sideBySide,
  unitColumns,
} from '../linalg/matrix.js';
import type { Bloch } from './bloch.js';
import { groupVelocities, here, next, pairsOf, sortByDirection } from './directions.js';
import { indicesIn, linearise, zonesOf } from './spectrum.js';

export interface BlochState {
  lambda: Complex;
  /** dE/dk */
  velocity: Complex;
  /** Whether it moves or decays forward. */
  forward: boolean;
  open: boolean;
  /** One column each, scaled so that left† S(k) right = 1. */
  right: Matrix;
  left: Matrix;
}

/** Beyond this, an eigenvalue is the zero or infinity of a singular hopping. */
const FINITE = 1e-12;

/** The states with finite k. A band edge, where two merge, is listed once, with no velocity. */
export function blochStates(bloch: Bloch): BlochState[] {
  const { overlap } = bloch.cell;
  const { alpha, beta, left, right } = pencilEigen(...linearise(bloch, bloch.unit), true);
  const zones = zonesOf(bloch, alpha, beta);
  const near = indicesIn(zones, 'near');
  const far = range(zones.length).filter(
    (j) => zones[j] !== 'near' && abs(alpha[j]) > FINITE * abs(beta[j]) && abs(beta[j]) > FINITE * abs(alpha[j]),
  );
  const sorted = sortByDirection(
    bloch,
    near.map((j) => over(alpha[j], beta[j])),
    unitColumns(pickColumns(right, near)),
  );
  const moving = sorted.filter((mode) => mode.open || mode.heading === 'edge');
  const speeds = groupVelocities(bloch, moving);

  function state(lambda: Complex, phiRight: Matrix, phiLeft: Matrix): Omit<BlochState, 'forward' | 'open'> {
    const between = (matrix: Matrix): Complex => columnProducts(phiLeft, multiply(matrix, phiRight))[0];
    const inverse = over(ONE, lambda);
    const norm = overlap
      ? plus(between(add(overlap.s0, overlap.s1, lambda)), times(inverse, between(adjoint(overlap.s1))))
      : columnProducts(phiLeft, phiRight)[0];
    const slope = times(I, minus(times(lambda, between(bloch.k1)), times(inverse, between(bloch.km1))));
    return { lambda, velocity: over(slope, norm), right: scaleColumns(phiRight, [over(ONE, norm)]), left: phiLeft };
  }

  // On the unit circle the left vector is the right one.
  const open = moving.map((mode, j): BlochState => {
    const phi = here(pairsOf(bloch, [mode]));
    return {
      ...state(mode.lambda, phi, phi),
      velocity: [speeds[j], 0],
      forward: mode.heading !== 'backward',
      open: mode.open && bloch.z[1] === 0,
    };
  });
  const slow = near.filter((j) => !moving.some((mode) => abs(minus(mode.lambda, over(alpha[j], beta[j]))) < 1e-6));
  const decaying = [...slow, ...far].map((j): BlochState => {
    const forward = abs(alpha[j]) < abs(beta[j]);
    const pair = pickColumns(right, [j]);
    return {
      ...state(over(alpha[j], beta[j]), forward ? here(pair) : next(pair), next(pickColumns(left, [j]))),
      forward,
      open: false,
    };
  });
  return [...open, ...decaying];
}

/** κ(Q) of the unit forward states and the null vectors of K₋₁: Eq. (19). It grows as one over the distance to a surface state. */
export function modeCondition(bloch: Bloch): number {
  const states = blochStates(bloch).filter((state) => state.forward);
  const { v } = svd(bloch.km1);
  return conditionNumber(
    unitColumns(sideBySide(...states.map((state) => state.right), block(v, 0, v.rows, states.length))),
  );
}
