import test from 'ava';
import { over, times } from '#dist/linalg/complex.js';
import { rowsOf } from '../support/dynamics.js';
import { near } from '../support/helpers.js';
import { hydrogen } from '../support/orbitals.js';

// CODATA 2018, in SI units.
const [CHARGE, MASS, HBAR, EPSILON0] = [1.602176634e-19, 9.1093837015e-31, 1.054571817e-34, 8.8541878128e-12];
const perSecond = (energy) => (energy * CHARGE) / HBAR;
const job = { task: 'dielectric', method: 'real-time', kernel: 'none', frequencies: [0, 3], broadening: 4 };
const cellOf = (edge) => [0, 1, 2].map((i) => [0, 1, 2].map((j) => (i === j ? edge : 0)));

async function run(more) {
  const warnings = [];
  const rows = await rowsOf({ ...job, timeStep: 0.03, ...more }, { onWarning: (text) => warnings.push(text) });
  return { rows, warnings: warnings.join() };
}

// With one orbital in the cell and no projectors, nothing but p + a carries current: the electrons are Drude's.
for (const window of ['exponential', 'gaussian'])
  test(`a metal of one band has Drude's conductivity, under the ${window} window`, async (t) => {
    const system = { atoms: [['H', 0, 0, 0]], cell: cellOf(2.5), basis: 'gth-szv', smearing: 0.5 };
    const { rows, warnings } = await run({ window, system: { ...system, kpoints: { mesh: [2, 2, 2] } } });
    const weight = CHARGE ** 2 / (2.5e-10 ** 3 * MASS);
    for (const { frequency, conductivity, epsilon, drude } of rows) {
      const rate = [perSecond(job.broadening), -perSecond(frequency)];
      near(t, over(conductivity, over([weight, 0], rate)), [1, 0], 1e-5);
      near(t, [epsilon[0] - 1, epsilon[1]], over([weight / EPSILON0, 0], times(rate, rate)), 1e-4);
      near(t, (drude.weight * perSecond(1) ** 2 * EPSILON0) / weight, 1, 1e-5);
      t.true(drude.included);
    }
    t.notRegex(warnings, /Drude/);
  });

test('an insulator has no Drude term, and its conductivity follows from ε at the frequency of its window', async (t) => {
  const system = { atoms: hydrogen, cell: cellOf(3), basis: 'gth-dzvp', mesh: { grid: [16, 16, 16] } };
  for (const [window, damping] of Object.entries({ exponential: job.broadening, gaussian: 0 })) {
    const { rows, warnings } = await run({ system, window });
    for (const { frequency, conductivity, epsilon, drude } of rows) {
      const rate = [EPSILON0 * perSecond(damping), -EPSILON0 * perSecond(frequency)];
      near(t, conductivity, times(rate, [epsilon[0] - 1, epsilon[1]]), 1e-6 * Math.hypot(...conductivity));
      t.false(drude.included);
    }
    t.notRegex(warnings, /Drude/);
  }
});

test('a negative Drude weight earns a warning', async (t) => {
  const system = {
    atoms: [['Al', 0, 0, 0]],
    cell: [0, 1, 2].map((i) => [0, 1, 2].map((j) => (i === j ? 0 : 2.025))),
    ...{ basis: 'sz', kpoints: { mesh: [3, 3, 3] }, smearing: 0.3, mesh: { grid: [10, 10, 10] } },
  };
  const { warnings } = await run({ system, frequencies: [0], broadening: 20 });
  t.regex(warnings, /Drude weight along 1 0 0 is negative.*Raise kpoints/);
});
