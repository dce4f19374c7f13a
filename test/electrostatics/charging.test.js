import { readFileSync } from 'node:fs';
import test from 'ava';
import { runJob } from 'greenwave';
import { energySurface } from '#dist/dft/charging/analysis.js';
import { openJob } from '#dist/job/open.js';
import { cube, resultsOf } from '../support/elements.js';
import { near, scratch } from '../support/helpers.js';
import { hydrogen, orbitalState } from '../support/orbitals.js';

const system = { atoms: hydrogen, basis: 'sz' };
const mesh = { degree: 3, tolerance: 0.05 };
const coarse = { task: 'charging', system, vacuum: false, refinement: { derivative: 1e-3, cell: 0.8, passes: 0 } };

test.serial('hydrogen above a metal has the energies of the free molecule, less that of its image', async (t) => {
  const path = scratch(t);
  const electrodes = [{ box: [null, null, [null, -10 + 0.325]], potential: 'level' }];
  const environment = { box: cube(2000), electrodes, parameters: { level: 2 }, mesh };
  const job = { ...coarse, environment, charges: [0, 1], refinement: { ...coarse.refinement, passes: 1 } };
  const [neutral, cation] = await resultsOf({ ...job, paraview: { fields: 'h2.vtu' } }, { folder: path() });
  near(t, neutral.energy, (await orbitalState(system)).totalEnergy, 0.005);
  near(t, cation.energy, (await orbitalState({ ...system, charge: 1 })).totalEnergy - 14.3996 / 40 + 2, 0.01);
  near(t, [neutral.slopes.level, cation.slopes.level], [0, 1], 1e-6);
  t.deepEqual([neutral.stable, cation.stable, cation.moment], [true, false, 1]);
  t.regex(readFileSync(path('h2.vtu'), 'utf8'), /Name="potential".*Name="density"/s);
});

test.serial('the diamond of a state is as wide as its crossings and as tall as its addition energy', async (t) => {
  const warnings = [];
  const job = {
    ...coarse,
    system: { ...system, basis: 'dz' },
    transistor: { oxide: 10, height: 4, distance: 2, mesh },
  };
  const [anion, neutral, cation] = await resultsOf(job, { onWarning: (text) => warnings.push(text) });
  t.regex(warnings.join('\n'), /reach into the metal of source.*\n.*metal of drain/);
  t.true(neutral.electronsInMetal > 1e-6 && neutral.electronsInMetal < 0.01, `${neutral.electronsInMetal}`);
  t.true(cation.gateCoupling > 0 && cation.gateCoupling < 0.5);
  // Nearly a point charge, 4.325 Å above ε = 10.
  near(t, [anion.imageEstimate, neutral.imageEstimate], [0.681, -0.681], 0.001);
  const { xs, ys, values } = (await openJob(job, {})).plan.plot([anion, neutral, cation]);
  const open = xs.filter((_, n) => values[(ys.length - 1) / 2 + 1][n] > 0);
  near(t, [open[0], open.at(-1)], [neutral.crossing, anion.crossing], 4 * (xs[1] - xs[0]));
  const blocked = ys.filter((_, n) => values[n].some((v, i) => v === 0 && xs[i] > open[0] && xs[i] < open.at(-1)));
  near(t, blocked.at(-1), neutral.additionEnergy, 3 * (ys[1] - ys[0]));
});

test('between and beyond its samples, the energy is exact for a quadratic', (t) => {
  const energy = ([x, y]) => 1 + x - 2 * y + 0.3 * x * x + 0.7 * x * y - y * y;
  const axes = [
    [2, -1, 0],
    [0, 3],
  ];
  const samples = axes[0].flatMap((x) =>
    axes[1].map((y) => ({ at: [x, y], energy: energy([x, y]), slopes: [1 + 0.6 * x + 0.7 * y, -2 + 0.7 * x - 2 * y] })),
  );
  const points = [
    [0.4, 1],
    [-3, 5],
    [7, -2],
  ];
  near(t, points.map(energySurface(samples, axes)), points.map(energy), 1e-12);
  t.is(energySurface(samples.slice(1), axes)([1, 1]), Number.NaN);
});

test.serial('a loop that does not converge is an error at its point', async (t) => {
  const environment = { box: cube(30), walls: 0, mesh };
  const job = { ...coarse, system: { ...system, basis: 'dz', scf: { maxIterations: 1 } }, environment, charges: [0] };
  const [result] = (await runJob(job, { workers: 0 })).results;
  t.deepEqual([result.charge, result.energy, result.error.code], [0, undefined, 'NOT_CONVERGED']);
});

test.serial('bad jobs are refused before any work', async (t) => {
  const grounded = { box: cube(100), walls: 0 };
  const below = [null, null, [null, 0.1]];
  for (const [job, message] of [
    [{ environment: { box: cube(100) } }, /charge of -1 e has no fixed potential anywhere/],
    [{}, /either "environment" or "transistor"/],
    [{ environment: { ...grounded, box: cube(3) } }, /beyond the wall -x/],
    [{ environment: { ...grounded, electrodes: [{ box: below, potential: 0 }] } }, /atom 0 lies in the metal/],
    [{ environment: { ...grounded, dielectrics: [{ box: below, permittivity: 2 }] } }, /atom 0 lies in a dielectric/],
    [{ environment: { ...grounded, permittivity: 80 } }, /cavity/],
    [{ environment: grounded, charges: [2] }, /only 2 electrons/],
    [{ environment: grounded, charges: [0, 0] }, /twice/],
    [{ environment: grounded, diamonds: {} }, /no diamonds/],
    [{ transistor: {}, parameters: { gates: 1 } }, /Did you mean "gate"/],
  ])
    await t.throwsAsync(resultsOf({ ...coarse, ...job }), { message });
});
