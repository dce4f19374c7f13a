import { z } from 'zod';
import type { ErrorRecord } from '../../errors.js';
import { bandsEvaluator, checkBands } from '../../model/bands.js';
import { sampleK } from '../../model/kpoints.js';
import { addLevels } from '../../model/level-density.js';
import { axisPoints } from '../../scan/points.js';
import { scan } from '../../scan/scan.js';
import { loadPeriodic, periodicSystem } from '../atoms-hamiltonian.js';
import { kSampling } from '../kpoints.js';
import { axis } from '../schema.js';
import { type Column, defineTask, type Plan } from '../task.js';

interface DosResult {
  energy: number;
  /** States for each cell and eV. */
  dos?: number;
  spins?: { dos: number }[];
  fermiLevel?: number;
  error?: ErrorRecord;
}

const SPIN_COLUMNS = ['up', 'down'].map(
  (name, spin): Column<DosResult> => ({ name: `dos ${name}`, value: (row) => row.spins?.[spin].dos }),
);

export const task = defineTask(
  { system: periodicSystem, kpoints: kSampling, energies: axis, smearing: z.number().positive() },
  async (job, context): Promise<Plan<DosResult>> => {
    const hamiltonian = await loadPeriodic(job.system, context);
    const { h, fermiLevel, timeReversal } = hamiltonian;
    const points = sampleK(job.kpoints, timeReversal, 'kpoints');
    checkBands(hamiltonian, points);
    const grid = axisPoints(job.energies, 'energies');
    const energies = new Float64Array(grid.length).map((_, i) => grid.at(i) as number);
    const curves: Column<DosResult>[] = [
      { name: 'dos', value: (row) => row.dos },
      ...(h.length > 1 ? SPIN_COLUMNS : []),
    ];
    return {
      columns: [{ name: 'energy', value: (row) => row.energy }, ...curves],
      plot: (rows) => ({
        kind: 'curves',
        x: { label: fermiLevel === 0 ? 'Energy from the Fermi level' : 'Energy', unit: 'eV' },
        y: { label: 'Density of states', unit: '1/eV' },
        curves: curves.map(({ name, value }) => ({
          name,
          x: energies,
          y: rows.map((row) => value(row) as number | undefined),
        })),
      }),
      async *results(options): AsyncGenerator<DosResult> {
        const sums = h.map(() => new Float64Array(energies.length));
        // One failed k-point spoils every energy.
        let failure: ErrorRecord | undefined;
        const ks = points.map(({ k }) => k);
        for await (const { index, value, error } of scan(bandsEvaluator, hamiltonian, ks, options)) {
          failure ??= error;
          for (const [spin, levels] of (value ?? []).entries())
            addLevels(sums[spin], energies, levels, points[index].weight, job.smearing);
        }
        for (const [i, energy] of energies.entries()) {
          const spins = sums.map((sum) => ({ dos: sum[i] }));
          const dos = spins.reduce((sum, spin) => sum + spin.dos, 0);
          yield failure
            ? { energy, error: failure }
            : { energy, dos, ...(spins.length > 1 && { spins }), ...(fermiLevel !== undefined && { fermiLevel }) };
        }
      },
    };
  },
);
