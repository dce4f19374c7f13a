import { GreenwaveError, unless } from '../../errors.js';
import { range } from '../../linalg/matrix.js';
import { realSolve } from '../../linalg/real.js';
import { requireList } from '../../model/scalar.js';
import { requireFields } from '../../options.js';
import { type OutputContext, type OutputKind, requireIndex, unsupported } from '../output.js';

/** Büttiker's matrix. The diagonal is a sum of transmissions, which keeps its digits where little gets through. */
export function conductanceMatrix(transmission: number[][]): number[][] {
  return transmission.map((row, a) =>
    row.map((value, b) => (a === b ? row.reduce((sum, other, c) => (c === a ? sum : sum + other), 0) : 0 - value)),
  );
}

export function requireNoHoles({ family }: OutputContext): void {
  if (family.leadCharges)
    unsupported('with a pairing, transmitted particles may be electrons or holes', 'Ask for "andreev"');
}

/** I_a = Σ_b conductance[a][b] V_b, in e²/h, with currents counted into the device. */
export const conductance: OutputKind<number[][]> = {
  averaged: true,
  evenInK: true,
  check: requireNoHoles,
  compute: ({ solved }) => conductanceMatrix(solved.transmission),
  columns: (leads) =>
    range(leads).flatMap((a) =>
      range(leads).map((b) => ({ name: `G[${a}][${b}]`, value: (g: number[][]) => g[a][b], detail: a + b > 0 })),
    ),
};

/** The voltage of each lead for a unit current. One that no current can reach has none. */
function voltages(g: number[][], source: number, drain: number): (number | undefined)[] {
  const reached = new Set([drain]);
  for (const a of reached) for (const b of g.keys()) if (g[a][b] < 0 || g[b][a] < 0) reached.add(b);
  const free = [...reached].slice(1);
  if (!reached.has(source)) return [];
  const matrix = {
    rows: free.length,
    cols: free.length,
    values: Float64Array.from(free.flatMap((b) => free.map((a) => g[a][b]))),
  };
  const inflow = { rows: free.length, cols: 1, values: Float64Array.from(free, (a) => Number(a === source)) };
  const solution = unless(['SINGULAR'], () => realSolve(matrix, inflow).values) ?? [];
  // The drain's equation was left out, and so tests the others.
  const outflow = free.reduce((sum, b, i) => sum - g[drain][b] * solution[i], 0);
  return Math.abs(outflow - 1) < 1e-6 ? g.map((_, a) => (a === drain ? 0 : solution[free.indexOf(a)])) : [];
}

/** For each of `probes`, the voltage over the current, in h/e². No current enters the other leads. */
export const resistances: OutputKind<number[]> = {
  averaged: true,
  setting: 'probes',
  check(context, { leads }) {
    requireNoHoles(context);
    if (context.family.transverse || context.family.spins === 2)
      unsupported(
        'k-points and spins conduct in parallel, so their resistances do not add',
        'Ask for "conductance", and invert its mean',
      );
    for (const [i, probe] of requireList(context.probes, 'probes').entries()) {
      requireFields(probe, ['current', 'voltage'], `probes[${i}]`);
      for (const pair of ['current', 'voltage'] as const) {
        const place = `probes[${i}].${pair}`;
        const [a, b] = requireList(probe[pair], place, 2, 2).map((lead) => requireIndex(lead, leads.length, place));
        if (a === b)
          throw new GreenwaveError('BAD_ARGUMENT', 'this names one lead twice', { place, remedy: 'Give two leads' });
      }
    }
  },
  compute: ({ solved, context: { probes = [] } }) =>
    probes.map(({ current, voltage }, index) => {
      const all = voltages(conductanceMatrix(solved.transmission), ...current);
      const [high, low] = voltage.map((lead) => all[lead]);
      if (high !== undefined && low !== undefined) return high - low;
      throw new GreenwaveError('SINGULAR', 'too little passes between these leads to define a resistance', {
        place: `probes[${index}]`,
        remedy: 'Choose an energy at which they have open channels',
      });
    }),
  columns: (_, { probes = [] }) =>
    probes.map(({ current, voltage }, i) => ({
      name: `R[${current.join(' ')}|${voltage.join(' ')}]`,
      value: (values) => values[i],
    })),
};
