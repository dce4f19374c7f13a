import { readFileSync } from 'node:fs';
import test from 'ava';
import { runJob } from 'greenwave';
import { sumOf } from '#dist/numerics/vectors.js';
import { LogGrid } from '#dist/response/products/log-grid.js';
import { near, scratch } from '../support/helpers.js';
import { diamondLike, resultsOf } from '../support/products.js';

const dimer = (distance, more) => ({
  atoms: [
    ['H', 0, 0, 0],
    ['H', 0, 0, distance],
  ],
  basis: 'gth-dzvp',
  ...more,
});
const job = { task: 'polarizability', method: 'product-basis', frequencies: [12], broadening: 1, directions: ['z'] };
const alphaOf = async (more, options) => (await resultsOf({ ...job, ...more }, options))[0].alpha[2][2];

test('the fast Bessel transform of Gaussians', (t) => {
  const grid = new LogGrid(8);
  for (const l of [0, 1, 4]) {
    const [transform] = grid.transforms(l, [grid.radii.map((r) => r ** l * Math.exp(-r * r))]);
    near(
      t,
      transform,
      grid.waves.map((k) => (Math.sqrt(Math.PI) / 2 ** (l + 2)) * k ** l * Math.exp((-k * k) / 4)),
      1e-6,
    );
  }
});

test('a trajectory gives the mean of its frames', async (t) => {
  const frame = (distance, element = 'H') => `2\n\nH 0 0 0\n${element} 0 0 ${distance}\n`;
  const folder = scratch(t, { 'h2.xyz': frame(0.7) + frame(0.85), 'other.xyz': frame(0.7) + frame(1, 'Li') })();
  const [short, long] = [await alphaOf({ system: dimer(0.7) }), await alphaOf({ system: dimer(0.85) })];
  near(
    t,
    await alphaOf({ system: dimer(0.74), trajectory: 'h2.xyz' }, { folder }),
    short.map((part, n) => (part + long[n]) / 2),
    1e-6,
  );
  await t.throwsAsync(alphaOf({ system: dimer(0.74), trajectory: 'other.xyz' }, { folder }), {
    code: 'BAD_FILE',
    message: /frame 2/,
  });
});

test('the induced density has no charge, and the dipole of α', async (t) => {
  const path = scratch(t);
  const alpha = await alphaOf(
    { system: dimer(0.74), cubes: [{ frequency: 12, imaginary: 'peak.cube' }] },
    { folder: path() },
  );
  const lines = readFileSync(path('peak.cube'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number));
  const [[count, , , step], values] = [lines[5], lines.slice(8).flat()];
  near(t, step ** 3 * sumOf(values, (n) => n), 0, 1e-3 * alpha[1]);
  near(t, -(step ** 4) * sumOf(values, (n, at) => n * (at % count)), alpha[1], 0.02 * alpha[1]);
});

test('a molecule that straddles the faces of a cell is put together', async (t) => {
  const cell = [
    [7, 0, 0],
    [0, 7, 0],
    [0, 0, 8],
  ];
  const more = { basis: 'dz', cell, mesh: { spacing: 0.2 } };
  near(t, await alphaOf({ system: dimer(7.2, more) }), await alphaOf({ system: dimer(-0.8, more) }), 1e-6);
});

test('a frequency that does not converge is a failed point', async (t) => {
  const { results } = await runJob({ ...job, system: dimer(0.74), maxIterations: 1 }, { workers: 0 });
  t.like(results[0], { alpha: undefined, error: { code: 'NOT_CONVERGED' } });
});

test('the two routes agree on a crystal, and refuse what they cannot do', async (t) => {
  const system = { ...diamondLike('Si', 10.26), basis: 'sz', kpoints: { mesh: [2, 1, 1] } };
  const crystal = { task: 'dielectric', system, q: [0.1, 0.2, 1.3], frequencies: [8], broadening: 1 };
  const [[fitted], [direct]] = await Promise.all(
    ['product-basis', 'sternheimer'].map((method) => resultsOf({ ...crystal, method })),
  );
  near(t, fitted.epsilon, direct.epsilon, 0.01);
  for (const [more, message] of [
    [{ broadening: 0 }, /needs a broadening/],
    [{ q: [1, 0, 0] }, /reciprocal lattice vector/],
    [{ system: dimer(0.74) }, /no dielectric function/],
    [{ system: { ...system, charge: 1, smearing: 0.2 } }, /for insulators/],
    [{ columns: [[40, 0, 0]] }, /beyond the cutoff/],
  ])
    await t.throwsAsync(resultsOf({ ...crystal, method: 'sternheimer', ...more }), { message });
  await t.throwsAsync(alphaOf({ system }), { message: /no k-points/ });
  await t.throwsAsync(alphaOf({ system: dimer(0.74, { moment: 2 }) }), { message: /no spin/ });
});
