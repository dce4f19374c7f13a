import test from 'ava';
import { runJob } from 'greenwave';
import { PLANCK } from '#dist/model/units.js';
import { near } from '../support/helpers.js';
import { orbitalState } from '../support/orbitals.js';

const chain = (count) => ({
  atoms: Array.from({ length: count }, (_, n) => ['H', 0, 0, 1.2 * n]),
  cell: [
    [4.8, 0, 0],
    [0, 4.8, 0],
    [0, 0, 1.2 * count],
  ],
});
const settings = { basis: { size: 'sz', energyShift: 1.5 }, mesh: { spacing: 0.24 }, smearing: 0.1 };
const kpoints = { mesh: [1, 1, 24] };
const electrodes = ['-a3', '+a3'].map((direction) => ({ ...chain(2), direction, kpoints }));
const device = { ...chain(8), ...settings, kpoints: { mesh: [1, 1, 6] }, electrodes };
const run = async (job) => (await runJob(job, { workers: 0 })).results;
const transmissions = async (system, energies) =>
  (await run({ task: 'transmission', system, energies })).map(({ transmission }) => transmission[1][0]);

test('the bands of atoms are the levels of their ground state, and bound the transmission of their chain', async (t) => {
  const system = { ...chain(1), ...settings, kpoints };
  const { kpoints: levels, fermiLevel } = await orbitalState(system);
  const bands = await run({ task: 'bands', system, kpoints: levels.map(({ k }) => k) });
  const energies = bands.flatMap((row) => row.energies);
  near(
    t,
    energies,
    levels.map((row) => row.energies),
    1e-9,
  );
  const edges = [Math.min(...energies), Math.max(...energies)].flatMap((e) => [
    e - 0.01 - fermiLevel,
    e + 0.01 - fermiLevel,
  ]);
  near(t, await transmissions({ ...system, direction: 'a3' }, edges), [0, 1, 1, 0], 1e-9);
});

test('the settings of a document repeat the ground state behind it', async (t) => {
  const job = { task: 'transmission', energies: [0], outputs: ['dos'] };
  const system = { ...chain(1), basis: settings.basis, direction: 'a3' };
  const first = await runJob({ ...job, system }, { workers: 0 });
  const { radii, ...chosen } = first.settings.system;
  t.like(chosen, { kpoints: { mesh: [1, 1, 167] }, smearing: 0.025 });
  t.is(chosen.mesh.grid.length, 3);
  t.is(radii.H.length, 1);
  near(t, (await run({ ...job, system: { ...system, ...chosen } }))[0].dos, first.results[0].dos, 1e-12);
});

test('a device of the same atoms as its leads is transparent, and a displaced atom reflects', async (t) => {
  near(t, await transmissions(device, [-2, 0, 2]), [1, 1, 1], 1e-7);
  const atoms = device.atoms.with(4, ['H', 0, 0, 5]);
  const [value] = await transmissions({ ...device, atoms }, [0]);
  t.true(value > 0.1 && value < 0.9, `${value}`);
});

test('a small bias on a chain of atoms drives the current of one channel', async (t) => {
  const rows = await run({
    task: 'transient',
    system: { ...chain(1), ...settings, kpoints, direction: 'a3', length: 4 },
    chemicalPotential: 0,
    kT: 0.1,
    drive: [{ lead: 0, potential: '0.05' }],
    times: [0, 2],
    observe: {
      current: {
        current: [
          [0, 2],
          [1, 2],
          [1, 3],
        ],
      },
    },
  });
  near(
    t,
    rows.map(({ current }) => (1e15 * PLANCK * current) / 0.05),
    [0, 1],
    0.05,
  );
});

test('an electrode must be made of the atoms of its device', async (t) => {
  const foreign = { ...electrodes[1], atoms: [['Li', 0, 0, 0]] };
  await t.throwsAsync(transmissions({ ...device, electrodes: [electrodes[0], foreign] }, [0]), {
    message: /system.electrodes\[1\]: the device has no atom Li/,
  });
  const atoms = device.atoms.with(7, ['H', 0.3, 0, 8.4]);
  await t.throwsAsync(transmissions({ ...device, atoms }, [0]), { message: /^electrode 1: / });
});
