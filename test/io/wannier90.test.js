import { copyFileSync } from 'node:fs';
import test from 'ava';
import { bands, readJunction, runJob, transmission } from 'greenwave';
import { near, referenceTest, scratch } from '../support/helpers.js';
import { column, every, relativeGap, table } from '../support/other-programs.js';
import { referencePath } from '../support/reference.js';
import { CELLS, chainRun, grapheneRun, hrFile } from '../support/wannier-files.js';

const path = (name) => referencePath('files/wannier90', name);
const levels = async (file, kpoints) =>
  (await bands({ system: { file }, kpoints, workers: 0 })).map(({ energies }) => energies);

async function compare(t, file, seed, result, tolerance) {
  const kpoints = table(path(`${seed}_band.kpt`))
    .slice(1)
    .map((row) => row.slice(0, 3));
  const printed = column(path(result));
  const expected = kpoints.map((_, point) => printed.filter((__, line) => line % kpoints.length === point));
  near(t, await levels(file, kpoints), expected, tolerance);
}

// Each tolerance is twice what an independent calculation reached.
for (const [seed, suffixes, tolerance] of [
  ['si-valence/Si2_valence', ['_hr.dat', '_tb.dat'], 1e-4],
  ['si-sp3/silicon', ['_hr.dat'], 4e-5],
  ['si-from-siesta/silicon', ['_hr.dat', '_tb.dat'], 6e-5],
  ['gaas-spinor/GaAs', ['.win'], 2e-5],
  ['copper/copper', ['_centres.xyz'], 6e-5],
]) {
  for (const suffix of suffixes)
    referenceTest(`${seed}${suffix} gives Wannier90's bands`, (t) =>
      compare(t, path(seed + suffix), seed, `${seed}_band.dat`, tolerance),
    );
}

referenceTest("_hr.dat alone gives Wannier90's bands without use_ws_distance", (t) => {
  const file = scratch(t)('si_hr.dat');
  copyFileSync(path('si-valence/Si2_valence_hr.dat'), file);
  return compare(t, file, 'si-valence/Si2_valence', 'si-valence/without-wsvec/Si2_valence_band.dat', 1e-4);
});

for (const seed of ['si-valence/Si2_valence', 'copper/copper']) {
  referenceTest(`the path of ${seed}.win has Wannier90's points and distances`, async (t) => {
    const rows = await bands({ system: { file: path(`${seed}.win`) }, workers: 0 });
    near(
      t,
      rows.map(({ k }) => k),
      table(path(`${seed}_band.kpt`))
        .slice(1)
        .map((row) => row.slice(0, 3)),
      1e-6,
    );
    near(
      t,
      rows.map(({ distance }) => distance),
      column(path(`${seed}_band.dat`), 0).slice(0, rows.length),
      1e-6,
    );
  });
}

referenceTest('graphene has its Dirac point at the Fermi level of its run', async (t) => {
  near(t, await levels(path('graphene/Graphene_hr.dat'), [[1 / 3, 1 / 3, 0]]), [[-1.2533, -1.2533]], 0.01);
});

referenceTest('the BHZ model has Kramers pairs, and edge states where its bulk has a gap', async (t) => {
  const file = path('bhz-model/BHZ_hr.dat');
  const [[a, b, c, d]] = await levels(file, [[0.13, 0.29, 0]]);
  near(t, [a, c], [b, d], 1e-12);
  const system = { file, direction: 'a1', supercell: [1, 24, 1] };
  const through = async (extra, kpoints) =>
    (await runJob({ task: 'transmission', system: { ...system, ...extra }, energies: [0.1], kpoints })).results[0]
      .transmission[1][0];
  near(t, [await through({ finite: ['a2'] }), await through({}, { mesh: [1, 2, 1] })], [2, 0], 1e-8);
});

async function wire(file, settings) {
  const { system, energies } = await readJunction({ system: { file, ...settings } });
  return transmission({
    system,
    energies: { ...energies, count: (energies.count - 1) / 4 + 1 },
    outputs: ['dos'],
    workers: 0,
  });
}

// The files round to 1e-6 eV and the leads are broadened by 5e-4 eV. Their ratio is the accuracy of the DOS at a band edge.
for (const [seed, tolerance] of [
  ['na-chain-bulk/Na_chain', 4e-6],
  ['na-chain-defect/Na_13chain', 6e-6],
]) {
  referenceTest(`${seed} gives Wannier90's transmission and DOS`, async (t) => {
    const stem = referencePath('files/wannier90-transport', seed);
    const results = await wire(`${stem}.win`);
    near(
      t,
      results.map((row) => [row.energy, row.transmission[1][0]]),
      every(4, table(`${stem}_qc.dat`)),
      tolerance,
    );
    t.true(
      relativeGap(
        results.map(({ dos }) => dos),
        every(4, column(`${stem}_dos.dat`)),
        1e-3,
      ) < 2e-3,
    );
  });
}

referenceTest('the true right lead is used on request', async (t) => {
  const file = referencePath('files/wannier90-transport/na-chain-defect/Na_13chain_htC.dat');
  const results = await wire(file, { sameLead: false });
  const printed = every(4, column(file.replace('_htC', '_qc')));
  const gap = Math.max(...results.map((row, i) => Math.abs(row.transmission[1][0] - printed[i])));
  t.true(gap > 0.005 && gap < 0.04, `${gap}`);
});

test('transport matrices give the closed form of one impurity, at the energies of the .win', async (t) => {
  const system = { file: scratch(t, chainRun)('c.win'), broadening: 0 };
  const { results } = await runJob({ task: 'transmission', system });
  near(
    t,
    results.map((row) => row.transmission[1][0]),
    [-1, -0.5, 0, 0.5, 1].map((e) => (4 - e * e) / (4.25 - e * e)),
    1e-12,
  );
});

test('a complex hopping has the sign of Wannier90, and columns may run together', async (t) => {
  const text = hrFile(1, CELLS.slice(0, 3), ([a]) => (a === 0 ? 6000 : [0, -600 * a]));
  t.regex(text, /112000\.000000/);
  near(t, await levels(scratch(t, { 'a_hr.dat': text })('a_hr.dat'), [[0.25, 0, 0]]), [[7200]], 1e-9);
});

test('_wsvec.dat shares a term among its images, unless Wannier90 has done so', async (t) => {
  const hr = 'two cells\n1\n2\n1 1\n0 0 0 1 1 0.0 0.0\n1 0 0 1 1 -2.0 0.0\n';
  const wsvec = '0 0 0 1 1\n1\n0 0 0\n1 0 0 1 1\n2\n0 0 0\n-2 0 0\n';
  const file = (title) => scratch(t, { 'a_hr.dat': hr, 'A_WSVEC.DAT': `${title}\n${wsvec}` })('a_hr.dat');
  near(t, await levels(file('##'), [[1 / 6, 0, 0]]), [[-1]], 1e-12);
  await t.throwsAsync(levels(file('## write_ndegen_applied=.true.'), [[0, 0, 0]]), { code: 'NOT_HERMITIAN' });
});

const only = (...names) => Object.fromEntries(names.map((name) => [name, grapheneRun[name]]));
const edited = (name, from, to) => ({ ...grapheneRun, [name]: grapheneRun[name].replace(from, to) });

for (const [title, files, message, system] of [
  ['no Hamiltonian', only('gr.win'), /gr_hr\.dat or gr_tb\.dat is needed/, { file: 'gr.win' }],
  ['no Fermi level', only('gr_hr.dat'), /needs the Fermi level.*gr\.win/, { file: 'gr_hr.dat', energyZero: 'fermi' }],
  ['another num_wann', edited('gr.win', '= 2', '= 3'), /gr\.win:2: num_wann is 3/],
  ['a keyword twice', edited('gr.win', 'bands_', 'fermi_energy 1\nbands_'), /gr\.win:4: fermi_energy appears twice/],
  ['an open block', edited('gr.win', 'end unit_cell_cart', ''), /gr\.win:5: the block unit_cell_cart has no end/],
  [
    'a foreign _wsvec.dat',
    edited('gr_wsvec.dat', '    1    0    0', '    7    0    0'),
    /gr_wsvec\.dat:14: the Hamiltonian has no such/,
  ],
  ['a lost line', edited('gr_hr.dat', /.*\n$/, ''), /gr_hr\.dat:23: the file ends before/],
  ['a cut number', edited('gr_hr.dat', /00\n$/, ''), /gr_hr\.dat:24: the last number is cut short/],
  [
    'a doubled element',
    edited('gr_hr.dat', '    2    1', '    1    1'),
    /gr_hr\.dat:6: element \(1, 1\) appears twice/,
  ],
  ['stars', edited('gr_hr.dat', '   -5.400000', '************'), /gr_hr\.dat:6: .*too wide/],
  ['an absurd size', edited('gr_hr.dat', '    2', '9999999999'), /gr_hr\.dat:2: .*above the limit of 20000/],
  [
    'a size that the file cannot hold',
    edited('gr_hr.dat', '    2', '9000'),
    /gr_hr\.dat:3: the header promises 405000000/,
  ],
]) {
  test(`a run with ${title} is refused, and the error names the file`, async (t) => {
    const options = { system: system ?? { file: 'gr_hr.dat' }, kpoints: [[0, 0, 0]], folder: scratch(t, files)() };
    await t.throwsAsync(bands(options), { message });
  });
}

test('a missing transport matrix is named', async (t) => {
  const { 'c_htCR.dat': _, ...files } = chainRun;
  await t.throwsAsync(runJob({ task: 'transmission', system: { file: scratch(t, files)('c.win') } }), {
    message: /c_htCR\.dat is needed/,
  });
});
