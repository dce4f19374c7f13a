// The contract of the electrostatics of electrons and ions. Members: mesh-electrostatics.ts, gaussian-electrostatics.ts.

export interface Coulomb {
  /** Of the electrons with each other and with the local potentials, and of the ions with each other. */
  energy: number;
  /** Its derivative by the density matrix is the matrix of `potential`, on the points, plus `matrix`. */
  potential: Float64Array;
  matrix?: Float64Array;
  /** The whole potential energy of an electron at other points, where `potential` is only a part of it. */
  potentialAt?(points: Float64Array): Float64Array;
  /** Adds all forces but those of moving the orbitals through `potential`. */
  addForces(forces: Float64Array): void;
}

export interface Electrostatics {
  /** Of the density of both spins, given on the points and as a matrix. */
  solve(density: Float64Array, matrix: Float64Array): Coulomb;
  dispose(): void;
}
