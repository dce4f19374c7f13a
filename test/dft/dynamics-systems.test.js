import test from 'ava';
import { largest, rowsOf } from '../support/dynamics.js';
import { near } from '../support/helpers.js';
import { hydrogen } from '../support/orbitals.js';
import { diamondLike, resultsOf } from '../support/products.js';

for (const [name, more] of Object.entries({ PBE: { xc: 'pbe' }, 'a triplet': { xc: 'pade', moment: 2 } }))
  test(`a kick gives the polarizability of Casida for ${name}`, async (t) => {
    const system = { atoms: hydrogen, basis: 'gth-dzvp', quadrature: 'coarse', ...more };
    const job = { task: 'polarizability', system, frequencies: [0, 12], broadening: 2.5, directions: ['z'] };
    const along = async (method) => (await resultsOf({ ...job, method })).map(({ alpha }) => alpha[2][2]);
    near(t, await along('real-time'), await along('casida'), 0.1);
  });

test('the ions of a crystal trade energy with its electrons, and lose none', async (t) => {
  const system = { ...diamondLike('Si', 10.26), basis: 'sz', kpoints: { mesh: [2, 2, 2] } };
  const ions = { velocities: [0.01, -0.01].map((speed) => [speed, 0, 0]) };
  const rows = await rowsOf({ system, ions, duration: 0.5, timeStep: 0.05 });
  t.true(rows[0].kineticEnergy - rows.at(-1).kineticEnergy > 1e-3);
  t.true(largest(rows.map(({ drift }) => drift)) < 1e-6);
});
