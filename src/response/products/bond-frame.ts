// Turns what is known in the frame of a bond into the frame of the molecule.
import type { RadialTable } from '../../dft/orbitals/radial-table.js';
import { sizeOf } from '../../dft/orbitals/radial-table.js';
import { range } from '../../linalg/matrix.js';
import { type RealMatrix, realProduct, realZeros } from '../../linalg/real.js';
import { cross, type LatticeVectors, norm, scaled, toCartesian, type Vector3 } from '../../model/structure.js';
import { harmonic, harmonicParts } from '../../numerics/harmonics.js';

/** Three unit vectors, with the last along the bond. */
export function frameOf(bond: Vector3): LatticeVectors {
  const z = scaled(bond, 1 / norm(bond));
  const across = cross(Math.abs(z[0]) < 0.6 ? [1, 0, 0] : [0, 1, 0], z);
  const x = scaled(across, 1 / norm(across));
  return [x, cross(z, x), z];
}

/** Wigner's matrix for real harmonics: each orbital is a row, as a sum over those of the frame. */
function rotationOf(shells: readonly RadialTable[], frame: LatticeVectors): RealMatrix {
  const matrix = realZeros(sizeOf(shells));
  const byDegree: number[][][] = [];
  let first = 0;
  for (const { l } of shells) {
    byDegree[l] ??= range(2 * l + 1, -l).map((m) => {
      const y = harmonic(l, m);
      return harmonicParts(l, (direction) => y(toCartesian(direction, frame)));
    });
    for (const [m, parts] of byDegree[l].entries())
      for (const [n, part] of parts.entries()) matrix.values[first + m + (first + n) * matrix.rows] = part;
    first += 2 * l + 1;
  }
  return matrix;
}

export function turnedVertex(
  vertex: RealMatrix,
  first: readonly RadialTable[],
  second: readonly RadialTable[],
  frame: LatticeVectors,
): RealMatrix {
  const [left, right] = [rotationOf(first, frame), rotationOf(second, frame)];
  const half = realProduct(left, 'N', { rows: left.rows, cols: right.rows * vertex.cols, values: vertex.values }, 'N');
  const turned = realZeros(vertex.rows, vertex.cols);
  const blockOf = ({ values }: RealMatrix, n: number): RealMatrix => ({
    rows: left.rows,
    cols: right.rows,
    values: values.subarray(n * vertex.rows, (n + 1) * vertex.rows),
  });
  for (const n of range(vertex.cols)) realProduct(blockOf(half, n), 'N', right, 'T', 1, blockOf(turned, n));
  return turned;
}
