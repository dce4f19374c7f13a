// The usual mistakes of a first job.
import test from 'ava';
import { runJob } from 'greenwave';
import { dataPath } from '../support/espresso.js';

const atoms = [
  ['H', 0, 0, 0],
  ['H', 0, 0, 0.74],
];
const groundState = (system) => runJob({ task: 'ground-state', system: { atoms, ...system } });

test('a system with both a basis and a cutoff is told to drop one', async (t) => {
  await t.throwsAsync(groundState({ basis: 'dzp', cutoff: 400 }), { message: /local orbitals.*give no cutoff/ });
});

test('a k-mesh that is written as a list is shown its form', async (t) => {
  await t.throwsAsync(groundState({ basis: 'dzp', kpoints: [4, 4, 4] }), { message: /\{ mesh: \[4, 4, 4\] \}/ });
});

test('an atom that lacks a coordinate is shown its form', async (t) => {
  await t.throwsAsync(groundState({ basis: 'dzp', atoms: [['H', 0, 0]] }), {
    message: /atoms\[0\].*\[symbol, x, y, z\]/,
  });
});

test('an input of pw.x that is run as a job is told where it goes', async (t) => {
  await t.throwsAsync(runJob(dataPath('si-gth.scf.in')), { message: /system: \{ file \}/ });
});
