// Quadrature in prolate spheroidal coordinates, where a product of Sturmians is a polynomial times exp(-Sξ).
import { range } from '../linalg/matrix.js';
import type { Vector3 } from '../model/structure.js';
import { exponentialRule, gaussLegendre } from '../numerics/gauss-rules.js';
import { distance, frameAlong, minus, outOfFrame } from './vectors.js';

/** Beyond this scaled distance, products of orbitals on two centres are below 1e-30. */
export const APART = 200;

export interface SpheroidalPoint {
  fromFirst: number;
  fromSecond: number;
  /** Cylindrical coordinates about the first centre. */
  rho: number;
  z: number;
}

/** x = S(ξ - 1) keeps its digits at any distance S. */
export function spheroidalPoint(s: number, x: number, eta: number): SpheroidalPoint {
  return {
    fromFirst: (x + s * (1 + eta)) / 2,
    fromSecond: (x + s * (1 - eta)) / 2,
    rho: Math.sqrt(x * (x + 2 * s) * (1 - eta * eta)) / 2,
    z: (s + (s + x) * eta) / 2,
  };
}

/** The nodes in η that a factor exp(-Sη) adds. */
export const extraEtas = (s: number): number => Math.ceil(6 + 4.5 * Math.sqrt(s));

export interface SpheroidalNode extends SpheroidalPoint {
  /** From the first centre. */
  point: Vector3;
  weight: number;
}

/** Exact for exp(-decay Sξ) times a polynomial, of `degree` with the volume element, and of `order` about the axis. */
export function spheroidalRule(
  [first, second]: [Vector3, Vector3],
  { degree, order, decay = 1, extra = 0 }: { degree: number; order: number; decay?: number; extra?: number },
): SpheroidalNode[] {
  const [s, frame] = [distance(first, second), frameAlong(minus(second, first))];
  const [xs, etas] = [exponentialRule(degree, decay), gaussLegendre((degree >> 1) + 1 + extra)];
  return xs.nodes.flatMap((x, i) =>
    etas.nodes.flatMap((eta, j) => {
      const at = spheroidalPoint(s, x, eta);
      const weight = (Math.PI * xs.weights[i] * etas.weights[j] * at.fromFirst * at.fromSecond) / (order + 1);
      return range(order + 1).map((step) => {
        const phi = (2 * Math.PI * step) / (order + 1);
        return { ...at, weight, point: outOfFrame(frame, [at.rho * Math.cos(phi), at.rho * Math.sin(phi), at.z]) };
      });
    }),
  );
}
