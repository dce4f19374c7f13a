import type { DeviceSolver, Layout } from './solver.js';
import { SparseLuSolver } from './sparse-lu-solver.js';

export const SOLVERS = {
  'sparse-lu': (layout) => new SparseLuSolver(layout),
} satisfies Record<string, (layout: Layout) => DeviceSolver>;

export type SolverName = keyof typeof SOLVERS;
export const SOLVER_CHOICES = ['auto', ...Object.keys(SOLVERS)] as ('auto' | SolverName)[];
export const DEFAULT_SOLVER: SolverName = 'sparse-lu';
