import test from 'ava';
import { HARTREE } from '#dist/model/units.js';
import { near } from '../support/helpers.js';
import { forceTwoWays, hydrogen, orbitalState, silicon, water } from '../support/orbitals.js';

test('water in gth-dzvp has the energy, levels and charges of PySCF and CP2K', async (t) => {
  const result = await orbitalState({ atoms: water, basis: 'gth-dzvp', xc: 'pade', quadrature: 'coarse' });
  near(t, result.totalEnergy / HARTREE, -17.1621626, 1e-4);
  near(t, result.kpoints[0].energies.slice(0, 5), [-24.8258, -12.8891, -8.8125, -6.8316, 1.0425], 0.003);
  near(t, result.charges, [-0.435419, 0.217709, 0.217709], 2e-4);
  near(t, result.dipole, [0, 0, -2.11794 / 4.8032047], 2e-4);
});

const crystal = { ...silicon, basis: { size: 'sz', energyShift: 0.5 }, mesh: { spacing: 0.3 } };
for (const [name, system] of Object.entries({
  'a radical in Gaussians': { atoms: hydrogen, basis: 'gth-dzvp', xc: 'pbe', charge: 1, quadrature: 'coarse' },
  'a molecule on a mesh': { atoms: hydrogen, basis: { size: 'szp', energyShift: 0.5 }, mesh: { spacing: 0.2 } },
  'a crystal with smearing': { ...crystal, kpoints: { mesh: [1, 2, 3] }, smearing: 0.3 },
}))
  test(`the force of ${name} is the slope of its energy`, async (t) => {
    near(t, ...(await forceTwoWays(system)), 5e-4);
  });

test('a supercell at Γ has the energy of its k-points', async (t) => {
  const [a, b, c] = silicon.cell;
  const copies = silicon.atoms.map(([label, ...r]) => [label, ...r.map((x, n) => x + a[n])]);
  // This spacing gives both cells the same nodes.
  const mesh = { spacing: 3.1351 / 10 };
  const one = await orbitalState({ ...crystal, mesh, kpoints: { mesh: [2, 1, 1] } });
  const two = await orbitalState({
    ...crystal,
    mesh,
    atoms: [...silicon.atoms, ...copies],
    cell: [a.map((x) => 2 * x), b, c],
  });
  t.deepEqual(two.grid, [2 * one.grid[0], one.grid[1], one.grid[2]]);
  near(t, two.totalEnergy, 2 * one.totalEnergy, 1e-6);
});
