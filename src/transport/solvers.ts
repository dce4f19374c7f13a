import { DissectionSolver } from './dissection-solver.js';
import { recursiveSolver } from './recursive-solver.js';
import type { DeviceSolver, Layout } from './solver.js';
import { SparseLuSolver } from './sparse-lu-solver.js';
import { TransferMatrixSolver } from './transfer-matrix-solver.js';

export const SOLVERS = {
  'nested-dissection': (layout) => new DissectionSolver(layout),
  recursive: recursiveSolver,
  'sparse-lu': (layout) => new SparseLuSolver(layout),
  'transfer-matrix': (layout) => new TransferMatrixSolver(layout),
} satisfies Record<string, (layout: Layout) => DeviceSolver>;

export type SolverName = keyof typeof SOLVERS;
export const SOLVER_CHOICES = ['auto', ...Object.keys(SOLVERS)] as ('auto' | SolverName)[];
export const DEFAULT_SOLVER: SolverName = 'nested-dissection';
