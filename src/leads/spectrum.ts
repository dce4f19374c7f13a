// What the eigenvalue methods have in common: from the spectrum of a lead to its solution on either side.
import { unless } from '../errors.js';
import { abs, arg, type Complex, ONE, over } from '../linalg/complex.js';
import { multiply, orthonormalised } from '../linalg/dense.js';
import {
  add,
  adjoint,
  assemble,
  identity,
  type Matrix,
  maxAbs,
  range,
  scale,
  scaleColumns,
  stacked,
  subtract,
  tabulate,
  unitColumns,
  zeros,
} from '../linalg/matrix.js';
import { energyScale } from '../model/cell.js';
import { type Bloch, facing, type Quadratic, type Side, singularLead } from './bloch.js';
import { groupVelocities, here, type NearMode, next, pairsOf, sortByDirection } from './directions.js';
import type { LeadSolution, Modes, Waves } from './method.js';
import type { Reduction } from './reduction.js';
import { surfaceOf } from './surface.js';
import { canonicalModes, flux, joinWaves, mapWaves, noModes, pickWaves, unitWaves } from './waves.js';

export interface Spectrum {
  /** The modes on and near the unit circle. */
  near: NearMode[];
  /** A basis of all other waves that decay towards `side`. */
  decaying(side: Side): Waves;
  reducedSize: number;
}

/** Where an eigenvalue lies: near the unit circle, or decaying towards one side. */
export type Zone = Side | 'near';

/** A [ψ(0); ψ(1)] = λ B [ψ(0); ψ(1)], scaled to sit well beside its identity blocks. */
export function linearise({ k0, k1, km1 }: Quadratic, unit: number): [Matrix, Matrix] {
  const [zero, one] = [zeros(k0.rows), identity(k0.rows)];
  return [
    assemble([
      [zero, one],
      [scale(km1, -1 / unit), scale(k0, -1 / unit)],
    ]),
    assemble([
      [one, zero],
      [zero, scale(k1, 1 / unit)],
    ]),
  ];
}

/** The zones of eigenvalues α / β of a pencil with entries of order 1. */
export function zonesOf(bloch: Bloch, alpha: Complex[], beta: Complex[]): Zone[] {
  // Well off the real axis the modulus alone decides.
  const window = bloch.z[1] > 1e-10 * energyScale(bloch.cell) ? 0 : 1e-4;
  return alpha.map((value, j) => {
    const [top, bottom] = [abs(value), abs(beta[j])];
    if (Math.max(top, bottom) < 1e-12) throw singularLead('the lead has a flat band at this energy');
    return Math.abs(top - bottom) < window * bottom ? 'near' : top < bottom ? 'forward' : 'backward';
  });
}

export function indicesIn(zones: Zone[], zone: Zone): number[] {
  return range(zones.length).filter((j) => zones[j] === zone);
}

/** Pairs [ψ(0); ψ(1)] as waves of the lead that runs towards `side`. */
export function wavesOf(bloch: Bloch, pairs: Matrix, side: Side): Waves {
  return side === 'forward'
    ? { amplitude: here(pairs), pull: multiply(bloch.k1, next(pairs)) }
    : { amplitude: next(pairs), pull: multiply(bloch.km1, here(pairs)) };
}

/**
 * The spectrum of a lead from that of its reduction, as pairs [ψ(0); ψ(1)]: an eigenvector for each of `lambdas` near
 * the unit circle, and any basis of the waves that decay towards a side.
 */
export function liftSpectrum(
  bloch: Bloch,
  reduction: Reduction,
  lambdas: Complex[],
  near: Matrix,
  decaying: (side: Side) => Matrix,
): Spectrum {
  const second = reduction.lift(here(near), next(near));
  const first = scaleColumns(
    second,
    lambdas.map((lambda) => over(ONE, lambda)),
  );
  return {
    near: sortByDirection(bloch, lambdas, unitColumns(stacked(first, second))),
    reducedSize: reduction.k0.rows,
    decaying(side) {
      const pairs = decaying(side);
      const [ends, confined] = [
        [reduction.embed(here(pairs)), reduction.lift(here(pairs), next(pairs))],
        reduction.confined(side),
      ];
      const [own, beyond] = side === 'forward' ? ends : ends.reverse();
      const waves = { amplitude: own, pull: multiply(facing(bloch, side).k1, beyond) };
      return confined.cols === 0
        ? waves
        : joinWaves(waves, { amplitude: confined, pull: zeros(confined.rows, confined.cols) });
    },
  };
}

/** Near a band edge rounding leaves slow modes with a cross current; this removes it. */
function fluxOrthonormal(modes: Waves, signs: number[]): Waves {
  const target = tabulate(signs.length, signs.length, (i, j) => (i === j ? signs[i] : 0));
  let waves = modes;
  for (let sweep = 0; sweep < 4; sweep++) {
    const excess = subtract(flux(waves, waves), target);
    const size = maxAbs(excess);
    if (!(size < 0.05)) throw singularLead('the slowest modes of the lead cannot be told apart');
    if (size < 1e-13) break;
    const correction = add(identity(signs.length), adjoint(scaleColumns(excess, signs)), -0.5);
    waves = mapWaves(waves, (part) => multiply(part, correction));
  }
  return waves;
}

function openChannels(bloch: Bloch, open: NearMode[], side: Side): [incoming: Modes, outgoing: Modes] {
  const signs = open.map((mode) => (mode.heading === side ? 1 : -1));
  if (signs.reduce((sum, sign) => sum + sign, 0) !== 0)
    throw singularLead('the lead has unequal numbers of incoming and outgoing modes');
  const pairs = scaleColumns(
    pairsOf(bloch, open),
    open.map((mode) => Math.abs(mode.current) ** -0.5),
  );
  const waves = fluxOrthonormal(wavesOf(bloch, pairs, side), signs);
  const outward = side === 'forward' ? 1 : -1;
  const velocities = groupVelocities(bloch, open);
  const moving = (sign: number): Modes => {
    const chosen = range(open.length).filter((j) => signs[j] === sign);
    return canonicalModes(
      pickWaves(waves, chosen),
      chosen.map((j) => outward * arg(open[j].lambda)),
      chosen.map((j) => outward * velocities[j]),
    );
  };
  return [moving(-1), moving(1)];
}

/** Decaying waves carry no current. Where they seem to, rounding has scattered a root of high order. */
function requireNoCurrent(closed: Waves, unit: number): void {
  const pairs = orthonormalised(stacked(closed.amplitude, scale(closed.pull, 1 / unit)));
  const waves = { amplitude: here(pairs), pull: next(pairs) };
  if (maxAbs(flux(waves, waves)) > 1e-6)
    throw singularLead('a band of the lead is too flat at this energy to find its modes');
}

export interface Assembly {
  route: string;
  /** Spans the same waves as the modes and the decaying ones; it is used in their place. */
  basis?: Waves;
  /** The caller applies a stricter test of its own. */
  unchecked?: boolean;
}

export function solutionOf(bloch: Bloch, spectrum: Spectrum, side: Side, assembly: Assembly): LeadSolution {
  const n = bloch.k0.rows;
  const real = bloch.z[1] === 0;
  const [incoming, outgoing] = real
    ? openChannels(
        bloch,
        spectrum.near.filter((mode) => mode.open),
        side,
      )
    : [noModes(n), noModes(n)];
  function ownBasis(): Waves {
    const slow = spectrum.near.filter(
      (mode) => !(real && mode.open) && (mode.heading === side || mode.heading === 'edge'),
    );
    const closed = joinWaves(wavesOf(bloch, pairsOf(bloch, slow), side), spectrum.decaying(side));
    if (outgoing.velocities.length + closed.amplitude.cols !== n)
      throw singularLead('the modes of the lead do not split into two halves');
    if (real && !assembly.unchecked) requireNoCurrent(closed, bloch.unit);
    return joinWaves(outgoing.waves(), closed);
  }
  const basis = unitWaves(assembly.basis ?? ownBasis(), bloch.unit);
  const surface = unless(['SINGULAR'], () => surfaceOf(facing(bloch, side), basis, incoming, outgoing));
  return {
    incoming,
    outgoing,
    basis: () => basis,
    surface: () => surface,
    route: assembly.route,
    fallbacks: [],
    reducedSize: spectrum.reducedSize,
  };
}
