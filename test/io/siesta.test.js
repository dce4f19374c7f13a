import test from 'ava';
import { bands, readJunction, runJob } from 'greenwave';
import { readHamiltonian } from '#dist/io/hamiltonian-file.js';
import { near, referenceTest, scratch } from '../support/helpers.js';
import { carbonChain, carbonChainResult, every, siestaLevels, siestaPoints, table } from '../support/other-programs.js';
import { referencePath } from '../support/reference.js';
import { crystal, graphene, grapheneLevels, siestaFile, xvFile } from '../support/siesta-files.js';

const path = (name) => referencePath('files/siesta', name);
const rows = (system, kpoints) => bands({ system, kpoints, workers: 0 });
const levels = async (system, kpoints) => (await rows(system, kpoints)).map(({ energies }) => energies);

async function compare(t, file, stem, tolerance) {
  const printed = siestaLevels(`${stem}.EIG`);
  const { cell, folded } = readHamiltonian(file, {}, { resolve: (name) => name });
  const step = Math.ceil(printed.levels.length / 30);
  const results = await rows({ file }, folded ? [[0, 0, 0]] : every(step, siestaPoints(`${stem}.KP`, cell)));
  near(
    t,
    results.map(({ energies }) => energies),
    every(step, printed.levels),
    tolerance,
  );
  near(t, results[0].fermiLevel, printed.fermiLevel, tolerance);
}

// Each tolerance is twice what an independent calculation reached.
for (const [file, tolerance] of [
  ['si-bulk/Si_pdos.TSHS', 4e-5],
  ['pt2-spin-orbit/Pt2_xx.TSHS', 8e-7],
  ['pt2-spin-orbit/Pt2_xx.HSX', 8e-7],
  ['bi-spin-orbit/Bi_hexagonal.HSX', 4e-5],
  ['graphene-noncollinear/siesta.HSX', 6e-7],
  ['h2o/h2o_dipole.HSX', 4e-6],
  ['si-older-hsx/si_pdos_kgrid.HSX', 1.4e-3],
  ['si-older-hsx/si_pdos_kgrid.1.HSX', 1.4e-3],
  ['graphene-tbtrans/electrode/electrode.TSHS', 2e-5],
  ['graphene-tbtrans/electrode/electrode.HSX', 2e-5],
]) {
  referenceTest(`${file} gives SIESTA's levels`, (t) =>
    compare(t, path(file), path(file.replace(/\..*/, '')), tolerance),
  );
}

// The .KP has six digits, and these bands are steep.
test("the carbon chain's electrode gives SIESTA's levels, in the rydberg of its release", (t) =>
  compare(t, carbonChain('electrode.TSHS.gz'), carbonChainResult('electrode'), 1e-4));

referenceTest("iron gives SIESTA's bands for each spin, from Γ to H", async (t) => {
  const numbers = table(path('fe-polarized/fe.bands')).slice(4).flat();
  const printed = Array.from({ length: 41 }, (_, i) => numbers.slice(39 * i + 1, 39 * i + 39));
  const results = await rows(
    { file: path('fe-polarized/fe.fdf') },
    {
      path: [
        [0, 0, 0],
        [0.5, 0.5, 0.5],
      ],
      count: 41,
    },
  );
  near(
    t,
    results.map(({ spins }) => spins.flatMap(({ energies }) => energies)),
    printed,
    1e-4,
  );
  near(
    t,
    results[0].energies,
    printed[0].toSorted((a, b) => a - b),
    1e-4,
  );
  near(t, results[40].distance * 0.529177, numbers[39 * 40], 2e-6);
});

referenceTest("silicon gives SIESTA's density of states", async (t) => {
  const printed = table(path('si-bulk/Si_pdos.DOS'));
  const { results } = await runJob({
    task: 'dos',
    system: { file: path('si-bulk/Si_pdos.TSHS') },
    kpoints: { mesh: [7, 7, 7] },
    energies: printed.map(([energy]) => energy),
    // SIESTA's width is √2 standard deviations.
    smearing: 0.2 / Math.SQRT2,
  });
  near(
    t,
    results.map(({ dos }) => dos),
    printed.map(([, dos]) => dos),
    4e-5,
  );
});

referenceTest('the two layouts of bulk gold give the same levels', async (t) => {
  const [old, current] = ['Au3D_BCA', 'Au3D_BCA_NEW'].map((name) => ({
    file: path(`au111-electrode/${name}.TSHS`),
    rydberg: 13.6058,
  }));
  near(t, await levels(old, [[0.1, 0.23, 0.37]]), await levels(current, [[0.1, 0.23, 0.37]]), 1e-9);
});

for (const [file, k] of [
  ['au-chain-electrode/Electrode.TSHS', [0, 0]],
  ['au111-electrode/Au3D_BCA.TSHS', [0.1, 0.2]],
]) {
  referenceTest(`${file} transmits one channel for each two crossings of its bands`, async (t) => {
    const system = { file: path(file), energyZero: 'fermi' };
    const line = Array.from({ length: 60 }, (_, i) => [...k, i / 60]);
    const filled = (await levels(system, line)).map((energies) => energies.filter((energy) => energy < 0.5).length);
    const crossings = filled.reduce((sum, count, i) => sum + Math.abs(count - filled.at(i - 1)), 0);
    const job = { task: 'transmission', system: { ...system, direction: 'a3' }, energies: [0.5], kpoints: [[...k, 0]] };
    t.true(crossings > 0);
    near(t, (await runJob(job)).results[0].transmission[1][0], crossings / 2, 1e-7);
  });
}

const K = [0.12, 0.31, 0];
const UNIT = { rydberg: 13.605693122994 };

for (const layout of ['tshs0', 'tshs1', 'hsx0', 'hsx1', 'hsx2']) {
  for (const form of [{}, { single: true }, { bigEndian: true, marker: 8 }]) {
    test(`${layout} with ${JSON.stringify(form)} gives the closed form of graphene, whatever its name`, async (t) => {
      const model = graphene([0.3, -0.4]);
      const file = scratch(t, { 'a.bin': siestaFile(model, layout, form), 'a.XV': xvFile(model) })('a.bin');
      const [{ spins, fermiLevel }] = await rows({ file, ...UNIT }, [K]);
      near(
        t,
        spins.map(({ energies }) => energies),
        [grapheneLevels(K, 0.3), grapheneLevels(K, -0.4)],
        form.single ? 1e-6 : 1e-12,
      );
      near(t, fermiLevel ?? 9, layout === 'hsx0' ? 9 : -0.5, 1e-12);
    });
  }

  test(`${layout} at Γ only gives the levels of a dimer, and refuses another k`, async (t) => {
    const element = (d) => ({ h: [d > 0 ? -1 : 0], s: d > 0 ? 0 : 1 });
    const file = scratch(t, { a: siestaFile(crystal({ ...graphene(), reach: [0, 0, 0], element }), layout) })('a');
    near(t, await levels({ file, ...UNIT }, [[0, 0, 0]]), [[-1, 1]], 1e-12);
    await t.throwsAsync(rows({ file }, [K]), { code: 'UNSUPPORTED', message: /Γ point only/ });
  });
}

test('a tilted exchange field splits the bands by its length, and the Fermi level can be the zero', async (t) => {
  const file = scratch(t, { 'a.HSX': siestaFile(graphene([0.2, -0.2, 0.4, -0.4]), 'hsx2') })('a.HSX');
  const expected = [-0.6, 0.6].flatMap((onsite) => grapheneLevels(K, onsite)).sort((a, b) => a - b);
  near(t, await levels({ file, energyZero: 'fermi' }, [K]), [expected.map((energy) => energy + 0.5)], 1e-12);
});

const whole = siestaFile(graphene(), 'tshs1');
function patched(offset, value) {
  const bytes = Buffer.from(whole);
  bytes.writeInt32LE(value, offset);
  return bytes;
}

for (const [title, files, message] of [
  ['a cut', { 'a.TSHS': whole.subarray(0, 600) }, /a\.TSHS, byte \d+: the file ends at byte 600/],
  ['no content', { 'a.TSHS': '' }, /a\.TSHS, byte 0: this does not begin as a Fortran/],
  [
    'an absurd size',
    { 'a.TSHS': patched(20, 2e9) },
    /a\.TSHS, byte 12: the header states 2 atoms, 2000000000 orbitals/,
  ],
  ['a later version', { 'a.TSHS': patched(4, 7) }, /has version 7/],
  [
    'more after its end',
    { 'a.TSHS': Buffer.concat([whole, whole]) },
    new RegExp(`byte ${whole.length}: the file goes on`),
  ],
  ['no cell', { 'a.HSX': siestaFile(graphene(), 'hsx0') }, /a\.XV, or a\.fdf with LatticeVectors, is needed/],
  [
    'the cell of another run',
    {
      'a.HSX': siestaFile(graphene(), 'hsx0'),
      'a.XV': xvFile({
        ...graphene(),
        cell: [
          [2, 0, 0],
          [0, 2, 0],
          [0, 0, 9],
        ],
      }),
    },
    /do not fit the cell of .*a\.XV/,
  ],
]) {
  test(`a file with ${title} is refused`, async (t) => {
    await t.throwsAsync(rows({ file: scratch(t, files)(Object.keys(files)[0]) }, [K]), { message });
  });
}

test('the report of a junction states the zero of energy and the rydberg', async (t) => {
  const { leads } = await readJunction({ system: { file: carbonChain('bias05.fdf') } });
  const { fermiLevel } = siestaLevels(carbonChainResult('electrode.EIG'));
  near(
    t,
    leads.map((lead) => [lead.energyZero, lead.rydberg]),
    [
      [fermiLevel - 0.25, 13.6058],
      [fermiLevel + 0.25, 13.6058],
    ],
    2e-5,
  );
});
