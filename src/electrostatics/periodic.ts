// Poisson's equation in a periodic cell, by FFT. A net charge sits in a uniform background, and the mean of V is zero.
import { kernels } from '../linalg/backend.js';
import { dualOf, latticeOf, scaled } from '../model/structure.js';
import { type Mesh, nodesOf } from './mesh.js';
import type { PoissonSolver } from './poisson.js';

export function periodicPoisson(mesh: Mesh): PoissonSolver {
  const nodes = nodesOf(mesh);
  const cell = latticeOf((axis) => scaled(mesh.steps[axis], mesh.shape[axis]));
  const reciprocal = Float64Array.from(dualOf(cell).flat(), (x) => 2 * Math.PI * x);
  const box = kernels().fftBox(
    Int32Array.from(mesh.shape),
    Int32Array.from(mesh.shape, (count) => (count - 1) >> 1),
  );
  return {
    ...nodes,
    solve(density) {
      const potential = new Float64Array(density.length);
      kernels().periodicPotential(box, reciprocal, density, potential);
      return potential;
    },
    dispose: () => box.dispose(),
  };
}
