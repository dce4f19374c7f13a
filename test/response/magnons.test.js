import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { runJob } from 'greenwave';
import { magnetOf } from '#dist/response/magnons/magnet.js';
import { root } from '../../scripts/sources.js';
import { groundState, pwInput, runInput } from '../support/espresso.js';
import { near, scratch } from '../support/helpers.js';
import { antiferromagnet, COLLINEAR, columnOf, liouvillianOf, randomMetal, TURNED } from '../support/magnets.js';
import { summedSusceptibility } from '../support/spin-oracle.js';

const job = { task: 'spin-susceptibility', q: [0.5, 0, 0], frequencies: [0, 0.3], broadening: 0.05, directions: ['x'] };
const small = { cutoff: 'ecutwfc=4', mesh: '2 1 1' };

for (const [smearing, recursion] of [
  ['gauss', 'pseudo-hermitian'],
  ['mp', 'bi-orthogonal'],
]) {
  test(`${recursion} chains of a metal with spin-orbit coupling give the sum over all states`, async (t) => {
    const { model, input } = await randomMetal(smearing);
    const magnet = magnetOf(model, { input, fermiLevel: 0.35 });
    const [q, z] = [
      [0.2, -0.1, 1.1],
      [0.2, 0.1],
    ];
    const expected = summedSusceptibility(magnet, q, z);
    t.true(expected.flat().every((chi) => Math.hypot(...chi) > 1e-3));
    const operator = await liouvillianOf(magnet, q, { workers: 0 });
    for (const field of [0, 1, 2])
      near(
        t,
        columnOf(operator, field, recursion, 200)(z),
        expected.map((row) => row[field]),
        1e-6,
      );
    operator.dispose();
    model.dispose();
  });
}

test('spinors along any axis have the energy and the forces of the collinear state', async (t) => {
  const [collinear, turned] = await Promise.all(
    [COLLINEAR, TURNED].map((spin) => groundState(antiferromagnet(spin, { ...small, second: 0.45 }))),
  );
  t.true(collinear.absoluteMoment > 0.5 && Math.abs(collinear.forces[0][0]) > 0.01);
  for (const name of ['totalEnergy', 'gap', 'forces', 'absoluteMoment'])
    near(t, turned[name], collinear[name], 1e-4, name);
  near(t, turned.momentVector, [0, 0, 0], 1e-3);
});

test('spinors have bands, a density of states, a cube file and a stored state', async (t) => {
  const extras = {
    bands: { kpoints: [[0.1, 0.2, 0.3]], count: 2 },
    dos: { energies: [-6, -5, -4], smearing: 0.5 },
  };
  const folder = scratch(t, { 'pw.in': antiferromagnet(TURNED, small) })();
  const run = async (system, more) =>
    (await runJob({ task: 'ground-state', system: { file: 'pw.in', ...system }, ...more }, { folder, workers: 0 }))
      .results[0];
  const turned = await run({}, { ...extras, save: 'state.json', cube: { magnetization: 'm.cube' } });
  const collinear = await groundState(antiferromagnet(COLLINEAR, small), extras);
  near(t, turned.bands[0].energies, collinear.bands[0].energies.slice(0, 2), 1e-3);
  near(
    t,
    turned.dos.map(({ dos }) => dos),
    collinear.dos.map(({ dos }) => dos),
    1e-3,
  );
  t.regex(readFileSync(join(folder, 'm.cube'), 'utf8'), /Size of the magnetisation/);
  const again = await run({ restart: 'state.json' });
  t.true(again.scfErrors.length <= 2);
  near(t, again.totalEnergy, turned.totalEnergy, 1e-7);
});

test('the transverse response is that of the turned magnet, and the Goldstone mode needs no help', async (t) => {
  const all = { ...job, frequencies: [2], broadening: 2, directions: undefined };
  const [[collinear], [turned]] = await Promise.all(
    [COLLINEAR, TURNED].map((spin) => runInput(antiferromagnet(spin, small), all)),
  );
  t.true(collinear.goldstone < 1e-5 && turned.goldstone < 1e-5);
  const [across, along] = [collinear.chi[0][0], collinear.chi[2][2]];
  t.true(Math.abs(across[1] - along[1]) > 0.05);
  const expected = [0, 1, 2].map((a) =>
    [0, 1, 2].map((b) => [0, 1].map((p) => (a === b ? across[p] : 0) + (along[p] - across[p]) / 3)),
  );
  near(t, turned.chi, expected, 2e-5);
  near(t, collinear.scattering, -across[1] - along[1], 1e-9);
});

test('stored chains are extended, read again, and refused by another job', async (t) => {
  const folder = scratch(t, { 'pw.in': antiferromagnet(COLLINEAR, small) })();
  const warnings = [];
  const run = async (more) =>
    (
      await runJob(
        { ...job, system: { file: 'pw.in' }, ...more },
        { folder, workers: 0, onWarning: (text) => warnings.push(text) },
      )
    ).results;
  await run({ steps: 20, chain: 'h.chain' });
  t.regex(warnings[0], /still changes/);
  const [extended, direct] = [await run({ steps: 40, chain: 'h.chain' }), await run({ steps: 40 })];
  near(t, extended[1].chi[0][0], direct[1].chi[0][0], 1e-8);
  await t.throwsAsync(run({ chain: 'h.chain', kernel: 'none' }), { code: 'FOREIGN_FILE', message: /kernel/ });
});

test('chains of format 1 open and grow', async (t) => {
  const folder = scratch(t, { 'pw.in': antiferromagnet(COLLINEAR, { cutoff: 'ecutwfc=2', mesh: '1 1 1' }) })();
  copyFileSync(join(root, 'test/fixtures/dft/magnon-chain-1.txt'), join(folder, 'h.chain'));
  const run = async (more) =>
    (await runJob({ ...job, system: { file: 'pw.in' }, ...more }, { folder, workers: 0 })).results[1];
  near(t, (await run({ chain: 'h.chain' })).chi[0][0], (await run({})).chi[0][0], 1e-5);
});

for (const recursion of ['pseudo-hermitian', 'bi-orthogonal']) {
  test(`an unstable magnet is an error in the ${recursion} recursion`, async (t) => {
    // Half-filled hydrogen would rather have opposite neighbours.
    const ferromagnet = pwInput({
      system: 'ibrav=1, celldm(1)=7, ecutwfc=4, nspin=2, tot_magnetization=1, starting_magnetization(1)=1',
      species: { H: 'gth-lda' },
      atoms: [['H', 0, 0, 0]],
      kpoints: 'automatic\n2 2 2 0 0 0',
    });
    await t.throwsAsync(runInput(ferromagnet, { ...job, q: [0.5, 0.5, 0.5], recursion }), {
      code: 'NOT_POSITIVE',
      message: /unstable/,
    });
  });
}

test('what is out of reach is refused with the reason', async (t) => {
  const smeared = "nspin=2, occupations='smearing', degauss=0.01";
  for (const [spin, more, message] of [
    [COLLINEAR, { q: [1, 0, 0] }, /reciprocal lattice vector/],
    [COLLINEAR, { spinOrbitScale: 0.5 }, /no spin-orbit/],
    [`${COLLINEAR}, input_dft='pbe'`, {}, /gradient-corrected/],
    [`${TURNED}, input_dft='pbe'`, {}, /noncolin with a gradient-corrected/],
    [`${TURNED}, lspinorb=.true.`, {}, /no pseudopotential has spin-orbit/],
    [`${COLLINEAR}, angle1(1)=90`, {}, /angle1 needs noncolin/],
    [`${smeared}, tot_magnetization=0`, {}, /two Fermi levels/],
    [`${smeared}, smearing='mp'`, { recursion: 'pseudo-hermitian' }, /methfessel-paxton/],
  ])
    await t.throwsAsync(runInput(antiferromagnet(spin), { ...job, ...more }), { message });
  const absorption = { task: 'polarizability', method: 'real-time', frequencies: [1], broadening: 1 };
  await t.throwsAsync(runInput(antiferromagnet(TURNED), absorption), { code: 'UNSUPPORTED', message: /noncolin/ });
});
