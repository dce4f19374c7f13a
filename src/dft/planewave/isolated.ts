// Removes the electrostatic images of a cell: Martyna and Tuckerman, J. Chem. Phys. 110, 2810 (1999).
import { kernels } from '../../linalg/backend.js';
import { AXES, dot, toCartesian, type Vector3 } from '../../model/structure.js';
import { uniformMesh } from '../symmetry.js';
import type { Grid } from './grid.js';

/** What to add to 4π/G², so that charges interact only within the Wigner-Seitz cell of their distance. */
export function imageCorrection(grid: Grid, densityCutoff: number): Float64Array {
  const { cell, shape, volume } = grid;
  const erfc = kernels().complementaryError;
  // The sharpest smooth part erf(√α r) / r that the cutoff resolves, on the scale of values that pw.x tries.
  let alpha = 2.8;
  while (alpha > 0.15 && 2 * Math.sqrt(alpha / Math.PI) * erfc(Math.sqrt(densityCutoff / (2 * alpha))) > 1e-7)
    alpha -= 0.1;
  const skew = AXES.some((axis) => Math.abs(dot(cell[axis], cell[(axis + 1) % 3])) > 1e-9);
  const steps: Vector3 = skew ? [5, 5, 5] : [1, 1, 1];
  const images = uniformMesh(steps, [0, 0, 0]).map(({ k }) => toCartesian([5 * k[0], 5 * k[1], 5 * k[2]], cell));
  const centred = (index: number, axis: number): number =>
    (index % shape[axis]) / shape[axis] - Math.round((index % shape[axis]) / shape[axis]);
  const smooth = new Float64Array(grid.points).map((_, at) => {
    const [x, y, z] = toCartesian(
      [centred(at, 0), centred(Math.floor(at / shape[0]), 1), centred(Math.floor(at / (shape[0] * shape[1])), 2)],
      cell,
    );
    let square = Number.POSITIVE_INFINITY;
    for (const image of images)
      square = Math.min(square, (x + image[0]) ** 2 + (y + image[1]) ** 2 + (z + image[2]) ** 2);
    if (square === 0) return 2 * Math.sqrt(alpha / Math.PI);
    return (alpha * square > 36 ? 1 : 1 - erfc(Math.sqrt(alpha * square))) / Math.sqrt(square);
  });
  const [field] = grid.fields(smooth);
  const { squares } = grid.waves;
  // A Gaussian rounds off the kink at the boundary of the cell, and G = 0 takes back the constant that this adds.
  return field.map((_, at) => {
    const [g, square] = [at >> 1, squares[at >> 1]];
    if (g === 0) return volume * field[0] + (2 * Math.PI) / alpha;
    const gaussian = Math.exp(-square / (4 * alpha));
    return (volume * field[2 * g] * Math.SQRT1_2 - (4 * Math.PI * gaussian) / square) * gaussian;
  });
}
