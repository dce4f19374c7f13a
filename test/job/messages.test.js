// The usual mistakes of a first job.
import test from 'ava';
import { runJob } from 'greenwave';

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
