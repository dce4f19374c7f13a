// Products of spherical harmonics.
import { kernels } from '../linalg/backend.js';
import { gaussLegendre } from '../numerics/gauss-rules.js';

/** ∫ Y_a Y_b Y_c over the sphere, for real harmonics numbered l² + l + m: a and b up to `degree`, c up to twice that. */
export function gauntCoefficients(degree: number): (a: number, b: number, c: number) => number {
  // Gauss-Legendre in cos θ and equal steps in φ are exact here.
  const [rings, turns, count] = [2 * degree + 1, 4 * degree + 1, (2 * degree + 1) ** 2];
  const rule = gaussLegendre(rings);
  const [points, weights]: number[][] = [[], []];
  for (const [ring, z] of rule.nodes.entries()) {
    for (let turn = 0; turn < turns; turn++) {
      const [radius, angle] = [Math.sqrt(1 - z * z), (2 * Math.PI * turn) / turns];
      points.push(radius * Math.cos(angle), radius * Math.sin(angle), z);
      weights.push((2 * Math.PI * rule.weights[ring]) / turns);
    }
  }
  const y = kernels().realHarmonics(2 * degree, Float64Array.from(points));
  return (a, b, c) =>
    weights.reduce((sum, w, p) => sum + w * y[p * count + a] * y[p * count + b] * y[p * count + c], 0);
}
