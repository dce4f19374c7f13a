// The contract of a Poisson solver. Atomic units.

/** Σ weight × f(point) is the integral of f. */
export interface WeightedPoints {
  /** x, y and z of each. */
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

/** A solver chooses its own points, and both density and potential are values on them. */
export interface PoissonSolver extends WeightedPoints {
  /** V with ∇²V = -4π density. */
  solve(density: Float64Array): Float64Array;
  dispose(): void;
}
