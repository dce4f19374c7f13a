// The spherical atom, with all its electrons or with a pseudopotential.
import { z } from 'zod';
import { FUNCTIONAL_NAMES } from '../../dft/functional.js';
import { configurationOf, SHELL_LETTERS, type Subshell, shellName } from '../../dft/orbitals/atom/configuration.js';
import { GreenwaveError } from '../../errors.js';
import { resolveBackend, withBackend } from '../../linalg/backend.js';
import { isElement, speciesOf } from '../../model/elements.js';
import { BOHR, HARTREE } from '../../model/units.js';
import { failureOf } from '../failures.js';
import { ionField } from '../orbital-fields.js';
import { atomOf, ionOf } from '../orbital-species.js';
import { defineTask, type Plan, type Row } from '../task.js';

interface AtomResult extends Row {
  totalEnergy?: number;
  /** In Å. `u` is r R(r) at them, in Å^-1/2. */
  radii?: number[];
  levels?: { shell: string; electrons: number; energy: number; u: number[] }[];
}

/** `given` changes or adds shells. */
function configured(neutral: Subshell[], core: Subshell[], given: Record<string, number>): Subshell[] {
  const shells = new Map(neutral.map((shell) => [shellName(shell), shell]));
  for (const [name, electrons] of Object.entries(given)) {
    const refuse = (reason: string): GreenwaveError =>
      new GreenwaveError('BAD_JOB', reason, { place: `electrons.${name}` });
    const [n, l] = [Number(name[0]), SHELL_LETTERS.indexOf(name[1])];
    if (!/^[1-8][spdf]$/.test(name) || l >= n) throw refuse('expected a shell such as 2p');
    if (electrons > 4 * l + 2) throw refuse(`the shell holds at most ${4 * l + 2} electrons`);
    if (core.some((shell) => shellName(shell) === name)) throw refuse('the shell lies within the pseudopotential');
    // The levels of a pseudo-atom are found by their order.
    for (let below = l + 1; below < n; below++) {
      const lower = { n: below, l, electrons: 0 };
      if (![...core, ...shells.values()].some((shell) => shellName(shell) === shellName(lower)))
        shells.set(shellName(lower), lower);
    }
    shells.set(name, { n, l, electrons });
  }
  if ([...shells.values()].some(({ electrons }) => electrons > 0))
    return [...shells.values()].sort((a, b) => a.n - b.n || a.l - b.l);
  throw new GreenwaveError('BAD_JOB', 'no electron is left', { place: 'electrons' });
}

/** In Å. */
const DRAWN = 4;

export const task = defineTask(
  {
    element: z
      .string()
      .refine((symbol) => isElement(symbol) && speciesOf(symbol) !== 'X', 'expected the symbol of an element'),
    xc: z.enum(FUNCTIONAL_NAMES).optional(),
    pseudopotential: ionField.optional(),
    electrons: z.record(z.string(), z.number().min(0)).optional(),
  },
  ({ element: symbol, xc = 'lda', pseudopotential = 'none', electrons = {} }, context): Plan<AtomResult> => {
    const element = speciesOf(symbol);
    const { ion, configuration: neutral } = ionOf(element, pseudopotential, xc, context);
    const core = configurationOf(element).filter(
      (shell) => !neutral.some((own) => shellName(own) === shellName(shell)),
    );
    const configuration = configured(neutral, core, electrons);
    context.chose?.({ xc, pseudopotential });
    const solve = (): AtomResult => {
      const { energy, grid, levels } = atomOf({ ion, configuration }, xc);
      return {
        totalEnergy: HARTREE * energy,
        radii: Array.from(grid.radii, (r) => BOHR * r),
        levels: levels.map((level) => ({
          shell: shellName(level),
          electrons: level.electrons,
          energy: HARTREE * level.energy,
          u: Array.from(level.u, (value) => value / Math.sqrt(BOHR)),
        })),
      };
    };
    return {
      adaptive: true,
      columns: [
        { name: 'totalEnergy', value: (row) => row.totalEnergy },
        ...configuration.map((shell, n) => ({
          name: shellName(shell),
          value: (row: AtomResult) => row.levels?.[n].energy,
        })),
      ],
      plot([{ radii = [], levels = [] }]) {
        const x = radii.filter((r) => r < DRAWN);
        const curves = levels.map(({ shell, u }) => ({ name: shell, x, y: u.slice(0, x.length) }));
        return { kind: 'curves', x: { label: 'r', unit: 'Å' }, y: { label: 'r R(r)', unit: '1/√Å' }, curves };
      },
      async *results({ backend }): AsyncGenerator<AtomResult> {
        try {
          yield withBackend(resolveBackend(backend), solve);
        } catch (error) {
          yield failureOf(error);
        }
      },
    };
  },
);
