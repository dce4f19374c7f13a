import { z } from 'zod';
import type { Curve } from '../../io/plot/description.js';
import { planStates, type SturmianResult, type SturmianState } from '../../sturmian/curve.js';
import { UNITS } from '../../sturmian/input.js';
import { FORMS } from '../../sturmian/molecule.js';
import { MOLECULE_SCHEMES } from '../../sturmian/read-molecule.js';
import { axis, fields } from '../schema.js';
import { type Column, defineTask, type Plan } from '../task.js';

const termOf = ({ multiplicity, symmetry }: SturmianState): string => `${multiplicity ?? ''}${symmetry}`;

/** A curve follows a term and its rank within that term, so that states of different symmetry cross. */
function curvesOf(rows: SturmianResult[]): Curve[] {
  const x = rows.map((row) => row.distance ?? 0);
  const curves = new Map<string, (number | undefined)[]>();
  for (const [at, { states = [] }] of rows.entries()) {
    const terms = states.map(termOf);
    for (const [i, term] of terms.entries()) {
      const before = terms.slice(0, i).filter((other) => other === term).length;
      const name = before > 0 ? `${term} (${before + 1})` : term;
      const y = curves.get(name) ?? rows.map((): number | undefined => undefined);
      y[at] = states[i].energy;
      curves.set(name, y);
    }
  }
  return curves.size > 0 ? [...curves].map(([name, y]) => ({ name, x, y })) : [{ x, y: x.map(() => undefined) }];
}

const stateColumns = (rank: number): Column<SturmianResult>[] => [
  { name: `energy ${rank}`, value: (row) => row.states?.[rank].energy },
  { name: `term ${rank}`, value: (row) => row.states && termOf(row.states[rank]) },
  { name: `exponent ${rank}`, value: (row) => row.states?.[rank].exponent, detail: true },
  { name: `discarded ${rank}`, value: (row) => row.states?.[rank].discarded, detail: true },
];

export const task = defineTask(
  {
    system: fields({
      atoms: z.array(z.tuple([z.union([z.string(), z.int()]), z.number(), z.number(), z.number()])).min(1),
      basis: fields({ n: z.int(), l: z.int().optional(), m: z.int().optional() }),
      charge: z.int().optional(),
    }),
    distances: axis.optional(),
    roots: z.int().min(1).optional(),
    multiplicity: z.int().min(1).optional(),
    symmetry: z.string().optional(),
    spinProjection: z.number().optional(),
    configurations: z
      .array(fields({ up: z.array(z.int()), down: z.array(z.int()) }))
      .min(1)
      .optional(),
    form: z.enum(FORMS).optional(),
    scheme: z.enum(MOLECULE_SCHEMES).optional(),
    tolerance: z.number().optional(),
    units: z.enum(UNITS).optional(),
  },
  (job, context): Plan<SturmianResult> => {
    const { settings, results } = planStates(job);
    context.chose?.(settings);
    const [length, energy] = job.units === 'atomic' ? ['bohr', 'hartree'] : ['Å', 'eV'];
    const columns = Array.from({ length: job.roots ?? 1 }, (_, rank) => stateColumns(rank)).flat();
    if (job.system.atoms.length === 1) return { columns, results };
    return {
      columns: [{ name: 'distance', value: (row) => row.distance }, ...columns],
      results,
      plot: (rows) => ({
        kind: 'curves',
        x: { label: 'Distance', unit: length },
        y: { label: 'Total energy', unit: energy },
        curves: curvesOf(rows),
      }),
    };
  },
);
