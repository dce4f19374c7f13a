// What a calculation tabulates for its species. It does not depend on where the atoms are.
import type { KernelObject } from '../../linalg/kernel-object.js';
import type { Functional } from '../functional.js';
import { type NeutralAtom, neutralAtomOf, overlapRepulsion } from './neutral-atom.js';
import type { OrbitalSpecies } from './problem.js';
import { type RadialTable, reachOf, tableOf } from './radial-table.js';
import {
  gaussianTables,
  numericalTables,
  type Spectra,
  spectraOf,
  type TwoCentreTable,
  waveStep,
} from './two-centre.js';

function remembered<T>(store: Map<string, T>, key: string, make: () => T): T {
  const value = store.get(key) ?? make();
  store.set(key, value);
  return value;
}

export class Tables {
  readonly projectors: RadialTable[][];
  /** The density of the core correction, for the species that have one. */
  readonly cores: RadialTable[][];
  readonly #step: number;
  readonly #spectra = new Map<string, Spectra>();
  readonly #atoms = new Map<string, NeutralAtom>();
  readonly #tables = new Map<string, KernelObject<'TwoCentreTable'>[]>();

  constructor(
    readonly species: OrbitalSpecies[],
    readonly functional: Functional,
  ) {
    this.projectors = species.map(
      ({ pseudopotential: p }) => p?.projectors.map((f) => tableOf(p, f.l, f.values)) ?? [],
    );
    this.cores = species.map(({ pseudopotential: p }) => (p?.core ? [tableOf(p, 0, p.core)] : []));
    this.#step = waveStep(reachOf([...species.flatMap(({ shells }) => shells), ...this.projectors.flat()]));
  }

  /** The overlap and the kinetic energy, for a ≤ b. */
  orbitals(a: number, b: number): TwoCentreTable[] {
    return remembered(
      this.#tables,
      `orbitals ${a} ${b}`,
      () =>
        gaussianTables(this.species[a].shells, this.species[b].shells, [0, 1]) ??
        numericalTables(this.#orbitalSpectra(a), this.#orbitalSpectra(b), [0, 1]),
    );
  }

  /** Between the orbitals of a and the projectors of b. */
  projection(a: number, b: number): TwoCentreTable {
    return remembered(this.#tables, `projection ${a} ${b}`, () => {
      const projectors = remembered(this.#spectra, `projectors ${b}`, () => spectraOf(this.projectors[b], this.#step));
      return numericalTables(this.#orbitalSpectra(a), projectors, [0]);
    })[0];
  }

  neutralAtom(a: number): NeutralAtom {
    return remembered(this.#atoms, `${a}`, () => neutralAtomOf(this.species[a], this.cores[a][0], this.functional));
  }

  /** See overlapRepulsion. */
  repulsion(a: number, b: number): TwoCentreTable {
    return remembered(this.#tables, `repulsion ${Math.min(a, b)} ${Math.max(a, b)}`, () => [
      overlapRepulsion(this.neutralAtom(a), this.neutralAtom(b)),
    ])[0];
  }

  dispose(): void {
    for (const table of [...this.#tables.values()].flat()) table.dispose();
  }

  #orbitalSpectra(a: number): Spectra {
    return remembered(this.#spectra, `orbitals ${a}`, () => spectraOf(this.species[a].shells, this.#step));
  }
}
