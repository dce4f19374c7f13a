import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { runJob } from 'greenwave';
import { atomicQuadrature } from '#dist/dft/orbitals/atomic-quadrature.js';
import { OrbitalModel } from '#dist/dft/orbitals/model.js';
import { OrbitalsOnPoints, PointSet } from '#dist/dft/orbitals/on-points.js';
import { BlochSpace, densityMatricesOf, forcesOf } from '#dist/dft/orbitals/states.js';
import { multiply } from '#dist/linalg/dense.js';
import { add, subtract, tabulate } from '#dist/linalg/matrix.js';
import { moved } from '#dist/model/structure.js';
import { HARTREE } from '#dist/model/units.js';
import { root } from '../../scripts/sources.js';
import { groundState, pwInput } from '../support/espresso.js';
import { near, scratch } from '../support/helpers.js';
import { forceTwoWays, hydrogen, orbitalProblem, orbitalState, silicon, water } from '../support/orbitals.js';

test('water in gth-dzvp has the energy, levels and charges of PySCF and CP2K', async (t) => {
  const result = await orbitalState({ atoms: water, basis: 'gth-dzvp', xc: 'pade', quadrature: 'coarse' });
  near(t, result.totalEnergy / HARTREE, -17.1621626, 1e-4);
  near(t, result.kpoints[0].energies.slice(0, 5), [-24.8258, -12.8891, -8.8125, -6.8316, 1.0425], 0.003);
  near(t, result.charges, [-0.435419, 0.217709, 0.217709], 2e-4);
  near(t, result.dipole, [0, 0, -2.11794 / 4.8032047], 2e-4);
});

const crystal = { ...silicon, xc: 'pw92', basis: { size: 'sz', energyShift: 0.5 }, mesh: { spacing: 0.3 } };
for (const [name, system] of Object.entries({
  'a radical in Gaussians': { atoms: hydrogen, basis: 'gth-dzvp', xc: 'pbe', charge: 1, quadrature: 'coarse' },
  'a molecule on a mesh': {
    atoms: hydrogen,
    xc: 'pw92',
    basis: { size: 'szp', energyShift: 0.5 },
    mesh: { spacing: 0.2 },
  },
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

test('the forces of complex states that are not stationary are the slope of their energy', async (t) => {
  const problem = await orbitalProblem({ atoms: hydrogen, basis: 'gth-dzvp', quadrature: 'coarse', xc: 'pw92' });
  const modelAt = (step) => {
    const [first, second] = problem.atoms;
    const model = new OrbitalModel({
      ...problem,
      atoms: [first, { ...second, position: moved(second.position, [0, 1, 0], step) }],
    });
    t.teardown(() => model.dispose());
    return new BlochSpace(model, [0, 0, 0]);
  };
  const space = modelAt(0);
  const vectors = space.orthonormal(tabulate(10, 2, (i, n) => [Math.sin(i + 3 * n + 1), Math.cos(2 * i * n + i)]));
  const fieldOf = (channel) => channel.space.model.meanField(densityMatricesOf(channel.space.model, [channel]));
  const channel = { space, vectors, spin: 0, weight: 2, occupations: Float64Array.of(0.7, 0.3) };
  const [ahead, behind] = [1e-4, -1e-4].map(modelAt).map((other) => {
    const change = space.solve(multiply(subtract(other.overlap, space.overlap), vectors));
    return fieldOf({ ...channel, space: other, vectors: add(vectors, change, -0.5) }).energy;
  });
  near(t, forcesOf(space.model, [channel], fieldOf(channel))[1][1], (behind - ahead) / 2e-4, 1e-6);
});

test('on points of any weight, the matrix of 1 is the overlap and the density holds the electrons', async (t) => {
  const problem = await orbitalProblem({ atoms: hydrogen, basis: { size: 'dzp', energyShift: 0.5 } });
  const model = new OrbitalModel(problem);
  const set = new PointSet(atomicQuadrature(problem, problem.species, { level: 'fine' }));
  const orbitals = new OrbitalsOnPoints(set, problem, [problem.species[0].shells], model.pairs);
  near(t, orbitals.matrix(set.weights.map(() => 1)), model.fixed.overlap, 1e-4);
  near(t, set.integral(orbitals.density(model.atomicMatrix())), 2, 1e-4);
  for (const part of [orbitals, set, model]) part.dispose();
});

const minimal = { atoms: hydrogen, basis: 'gth-szv', quadrature: 'coarse' };
const even = (exponents) => ({ ...minimal, basis: { gaussians: [{ l: 0, exponents }] } });

test('a function that repeats is dropped and reported, and changes nothing', async (t) => {
  const warnings = [];
  const twice = await orbitalState(even([2, 0.5, 0.5, 0.12]), {}, { onWarning: (text) => warnings.push(text) });
  const once = await orbitalState(even([2, 0.5, 0.12]));
  t.is(twice.dropped, 2);
  t.regex(warnings[0], /2 of 8 combinations/);
  near(t, [twice.totalEnergy, twice.forces], [once.totalEnergy, once.forces], 1e-5);
});

test('a ghost lends its orbitals and no electrons', async (t) => {
  const [alone, haunted] = [
    await orbitalState({ ...minimal, atoms: [hydrogen[0]] }),
    await orbitalState({ ...minimal, ghosts: [1] }),
  ];
  t.like(haunted, { orbitals: 2 });
  near(t, [haunted.moment, haunted.charges[0] + haunted.charges[1]], [1, 0], 1e-9);
  t.true(haunted.totalEnergy < alone.totalEnergy && haunted.totalEnergy > alone.totalEnergy - 0.5);
});

test('a relaxation ends at the least energy, and one that fails keeps its atoms', async (t) => {
  const { atoms, totalEnergy } = await orbitalState(minimal, { relax: { force: 1e-3, fixed: [0] } });
  t.deepEqual(atoms[0], hydrogen[0]);
  for (const factor of [0.997, 1.003]) {
    const other = await orbitalState({
      ...minimal,
      atoms: [atoms[0], ['H', ...atoms[1].slice(1).map((x) => factor * x)]],
    });
    t.true(other.totalEnergy > totalEnergy);
  }
  const [failed] = (await runJob({ task: 'ground-state', system: minimal, relax: { force: 1e-6, steps: 1 } })).results;
  t.like(failed, { error: { code: 'NOT_CONVERGED' }, atoms: { length: 2 }, totalEnergy: undefined });
});

/** The integral of a power of the values of a cube file. */
function cubeIntegral(path, power) {
  const rows = readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .slice(2)
    .map((line) => line.trim().split(/\s+/).map(Number));
  const values = rows.slice(4 + rows[0][0]).flat();
  return rows[1][1] * rows[2][2] * rows[3][3] * values.reduce((sum, value) => sum + value ** power, 0);
}

test('the projected DOS, cubes and ESP charges of an ion agree with its charges and dipole', async (t) => {
  const path = scratch(t);
  const atoms = [
    ['He', 1, 1, 1],
    ['H', 1, 1, 1.8],
  ];
  const job = {
    dos: { energies: { from: -45, to: -25, count: 201 }, smearing: 0.3, projected: true },
    cube: { density: 'n.cube', orbitals: { homo: 'homo.cube' } },
    esp: true,
  };
  const system = { atoms, basis: { size: 'szp', energyShift: 0.5 }, charge: 1, mesh: { spacing: 0.16 } };
  const { dos, charges, esp, dipole } = await orbitalState(system, job, { folder: path() });
  const electrons = (a) => 0.1 * dos.reduce((sum, row) => sum + row.atoms[a].s + row.atoms[a].p, 0);
  near(t, [2 - electrons(0), 1 - electrons(1)], charges, 1e-6);
  near(t, [cubeIntegral(path('n.cube'), 1), cubeIntegral(path('homo.cube'), 2)], [2, 1], 2e-3);
  near(t, esp.charges[0] + 1.8 * esp.charges[1], dipole[2], 5e-3);
});

test('a stored state and a checkpoint spare the loop', async (t) => {
  const path = scratch(t);
  const system = { ...even([2, 0.5, 0.12]), moment: 0 };
  const run = () =>
    runJob({ task: 'ground-state', system, save: 'h2.json' }, { folder: path(), checkpoint: path('run') });
  const [first, second] = [await run(), await run()];
  t.is(second.resumed, first.results[0].scfErrors.length);
  t.deepEqual(second.results, first.results);
  for (const restart of [path('h2.json'), join(root, 'test/fixtures/dft/orbital-state-1.json')]) {
    const { totalEnergy, scfErrors } = await orbitalState({ ...system, restart });
    near(t, totalEnergy, first.results[0].totalEnergy, 1e-7);
    t.is(scfErrors.length, 1);
  }
  await t.throwsAsync(orbitalState({ ...minimal, restart: path('h2.json') }), { code: 'FOREIGN_FILE' });
});

test('a mesh that is too wide gets a warning', async (t) => {
  const warnings = [];
  await orbitalState(
    { atoms: hydrogen, basis: 'sz', mesh: { spacing: 0.3 } },
    {},
    { onWarning: (text) => warnings.push(text) },
  );
  t.regex(warnings[0], /a spacing of 0.30 Å, and H needs 0.1\d Å/);
});

test('an isolated molecule of pw.x is the same molecule, though it lies across its cell', async (t) => {
  const atoms = [hydrogen[0], ['H', 0.2, 0.3, 0.65 - 8]];
  const input = pwInput({
    system: "ibrav=1, A=8, ecutwfc=10, assume_isolated='mt'",
    species: { H: 'gth-lda' },
    atoms,
    unit: 'angstrom',
  });
  const { totalEnergy } = await groundState(input, {
    system: { file: 'pw.in', basis: 'gth-szv', quadrature: 'coarse' },
  });
  near(t, totalEnergy, (await orbitalState(minimal)).totalEnergy, 1e-7);
});

test('a signal ends the loop', async (t) => {
  await t.throwsAsync(orbitalState(minimal, {}, { signal: AbortSignal.abort() }), { code: 'ABORTED' });
});

test('an excited carbon ion costs the same in a generated potential as with all electrons', async (t) => {
  const energyOf = async (pseudopotential, electrons) =>
    (await runJob({ task: 'atom', element: 'C', xc: 'vwn', pseudopotential, electrons })).results[0].totalEnergy;
  const [neutral, excited] = [await energyOf('none'), { '2s': 1 }];
  near(t, neutral / HARTREE, -37.425749, 1e-6);
  const cost = (await energyOf('troullier-martins', excited)) - (await energyOf('troullier-martins'));
  near(t, cost, (await energyOf('none', excited)) - neutral, 0.04);
});

for (const [change, job, message] of [
  [{ basis: 'gth-dzvpp' }, {}, /system.basis: there is no basis "gth-dzvpp". Did you mean "gth-dzvp"/],
  [{ basis: { size: 'dzp', energyshift: 1 } }, {}, /system.basis.energyshift.*Did you mean "energyShift"/],
  [{ basis: { H: 'sz', N: 'sz' } }, {}, /system.basis.N: no atom has this label/],
  [{ atoms: [['Fe', 0, 0, 0]] }, {}, /gth-szv has no functions for Fe/],
  [{ basis: 'sz' }, {}, /system.quadrature/],
  [{ pseudopotentials: { H: 'none' } }, {}, /needs a pseudopotential/],
  [{ basis: 'sz', quadrature: undefined, mesh: { box: [3, 3, 3] } }, {}, /reach a face of the box/],
  [{ occupations: [1, 0.5] }, {}, /add up to 1.5/],
  [{ charge: -4 }, {}, /need 3 levels, and the basis has 2/],
  [{ ghosts: [2] }, {}, /there is no atom 2/],
  [{}, { bands: { kpoints: [[0, 0, 0]] } }, /a molecule has no k-points/],
  [{}, { cube: { orbitals: { 7: 'a.cube' } } }, /there is no such level/],
])
  test(`refuses ${JSON.stringify({ ...change, ...job })}`, async (t) => {
    await t.throwsAsync(orbitalState({ ...minimal, ...change }, job), { message });
  });
