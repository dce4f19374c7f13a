import { readFileSync } from 'node:fs';
import test from 'ava';
import { readJunction, readMatrixMarket, runJob, transmission } from 'greenwave';
import { parse } from 'yaml';
import { toOpenSystem } from '#dist/model/system.js';
import { greenwave, near, referenceTest } from '../support/helpers.js';
import { carbonChain, carbonChainResult, column, every, relativeGap, table } from '../support/other-programs.js';
import { referencePath } from '../support/reference.js';
import { entriesOf } from '../support/systems.js';

const outputs = ['dos', 'leadDos', 'transmissionEigenvalues'];
/** TBtrans prints eight digits. Its DOS is off by a further 2e-6 in old releases, which have two values of the rydberg. */
const [T, DOS] = [1e-7, 4e-6];

for (const [label, example] of [
  ['bias0', 'zero-bias.yaml'],
  ['bias05', 'half-volt.yaml'],
]) {
  const result = (name) => carbonChainResult(`${label}.TBT.${name}`);

  test(`${label}.fdf gives TBtrans's transmission, eigenvalues, DOS and spectral DOS`, async (t) => {
    const warnings = [];
    const { system, energies } = await readJunction({
      system: { file: carbonChain(`${label}.fdf`) },
      onWarning: (text) => warnings.push(text),
    });
    t.deepEqual(warnings, []);
    near(t, energies, column(result('DOS'), 0), 2e-5);
    const rows = await transmission({ system, energies: every(13, energies), outputs, workers: 0 });
    near(
      t,
      rows.map((row) => row.transmission[1][0]),
      every(13, column(result('TRANS_Left-Right'))),
      T,
    );
    const eigenvalues = every(13, table(result('TEIG_Left-Right'))).map((row) => row.slice(1));
    near(
      t,
      rows.map((row) => row.transmissionEigenvalues[1][0].slice(0, 3)),
      eigenvalues,
      T,
    );
    t.true(
      relativeGap(
        rows.map((row) => row.dos),
        every(13, column(result('DOS'))),
        0,
      ) < DOS,
    );
    t.true(
      relativeGap(
        rows.map((row) => row.leadDos[0]),
        every(13, column(result('ADOS_Left'))),
        0,
      ) < DOS,
    );
  });

  test(`the example ${example} runs, and its system gives TBtrans's transmission`, async (t) => {
    const { status, stdout, stderr } = await greenwave(['run', carbonChain(example), '--workers', '0']);
    t.deepEqual([status, stderr, stdout.trim().split('\n').length], [0, '', 14]);
    const job = {
      ...parse(readFileSync(carbonChain(example), 'utf8')),
      energies: { from: -5.9875, to: 3.0125, count: 10 },
    };
    const { results } = await runJob(job, { folder: carbonChain(), workers: 0 });
    near(
      t,
      results.map((row) => row.transmission[1][0]),
      every(40, column(result('TRANS_Left-Right'))),
      T,
    );
  });
}

const folder = referencePath('files/siesta/graphene-tbtrans');
const electrodes = (file) => ['-a1', '+a1'].map((direction) => ({ file, direction, broadening: 1e-6 }));
const sheet = (name) => column(`${folder}/graphene.TBT.${name}`);

referenceTest("graphene gives TBtrans's values at each k, and their means", async (t) => {
  const { results } = await runJob(
    { task: 'transmission', system: { file: 'graphene.fdf' }, resolved: true, outputs },
    { folder, workers: 0 },
  );
  const byK = (pick) =>
    Array.from({ length: 11 }, (_, i) => results.map((row) => pick(row.resolved[(i + 6) % 11]))).flat();
  near(
    t,
    byK(({ k }) => k[1]),
    Array.from({ length: 44 }, (_, i) => (Math.floor(i / 4) - 5) / 11),
    1e-15,
  );
  for (const [name, pick] of [
    ['TRANS_Left-Right', (row) => row.transmission[1][0]],
    ['DOS', (row) => row.dos],
    ['ADOS_Left', (row) => row.leadDos[0]],
  ]) {
    near(t, byK(pick), sheet(name), 1e-6, name);
    near(t, results.map(pick), sheet(`AV${name}`), 1e-6, name);
  }
  near(
    t,
    byK((row) => row.transmissionEigenvalues[1][0][0]),
    sheet('TEIG_Left-Right'),
    1e-6,
  );
  near(
    t,
    byK((row) => row.channels[0]),
    sheet('BTRANS_Left'),
    2e-5,
  );
});

referenceTest('the .HSX pair of graphene gives the same mean from half the k-points', async (t) => {
  const system = { device: 'graphene.HSX', electrodes: electrodes('electrode/electrode.HSX') };
  const job = {
    task: 'transmission',
    system,
    energies: [-0.75, -0.25, 0.25, 0.75],
    kpoints: { mesh: [1, 11, 1] },
    resolved: true,
  };
  const { results } = await runJob({ ...job, outputs: ['dos'] }, { folder, workers: 0 });
  t.is(results[0].resolved.length, 6);
  near(
    t,
    results.map((row) => row.transmission[1][0]),
    sheet('AVTRANS_Left-Right'),
    1e-6,
  );
  near(
    t,
    results.map((row) => row.dos),
    sheet('AVDOS'),
    1e-6,
  );
});

referenceTest("three terminals on two axes give TBtrans's transmissions and DOS", async (t) => {
  const stem = referencePath('files/siesta/c-three-terminal-tbtrans/term3');
  const energies = every(
    7,
    Array.from({ length: 500 }, (_, i) => -14.975 + 0.05 * i),
  );
  const warnings = [];
  const { results } = await runJob(
    { task: 'transmission', system: { file: `${stem}.fdf` }, outputs: ['dos'], energies },
    { workers: 0, onWarning: (text) => warnings.push(text) },
  );
  for (const [pair, to, from] of [
    ['1-el-3', 1, 0],
    ['1-el-4', 2, 0],
    ['3-el-4', 2, 1],
  ])
    near(
      t,
      results.map((row) => row.transmission[to][from]),
      every(7, column(`${stem}.TBT.TRANS_el-${pair}`)),
      T,
      pair,
    );
  t.true(
    relativeGap(
      results.map((row) => row.dos),
      every(7, column(`${stem}.TBT.DOS`)),
      0,
    ) < DOS,
  );
  // This chain ends in a vacuum, so that its first atoms are not like the bulk.
  t.regex(warnings.join('|'), /^electrode el-1: its Hamiltonian differs .* on atoms 0, 1 \(from 0\)[^|]*$/);
});

referenceTest("C60 from Matrix Market files gives TBtrans's transmission and DOS", async (t) => {
  const path = (name) => referencePath('files/matrix-market/c60-tbtrans', name);
  const [whole, h0, hopping] = ['device', 'lead-onsite', 'lead-hopping'].map((name) =>
    entriesOf(readMatrixMarket(path(`${name}.mtx`))),
  );
  const part = (first, count) =>
    whole
      .filter(([i, j]) => i >= 4 && i < 80 && j >= first && j < first + count)
      .map(([i, j, re]) => [i - 4, j - first, re]);
  const lead = (h1, first) => ({ size: 4, h0, h1, coupling: part(first, 4), broadening: 1e-3 });
  const leads = [
    lead(
      hopping.map(([i, j, re]) => [j, i, re]),
      0,
    ),
    lead(hopping, 80),
  ];
  const device = { size: 76, h: part(4, 76) };
  const printed = table(path('projection.TBT.AVTRANS_Left-Right'));
  const energies = every(8, printed).map(([energy]) => energy);

  // TBtrans counts the loss of the eight sites beside each lead towards its Γ. A very broad level on each site is that loss.
  const loss = (first, size) => ({
    size,
    h0: [],
    h1: [],
    coupling: Array.from({ length: size }, (_, i) => [first + i, i, 100]),
    broadening: 1e8,
  });
  const lossy = await transmission({
    system: { device, leads: [...leads, loss(0, 8), loss(68, 8), loss(8, 60)] },
    energies,
    workers: 0,
  });
  const across = lossy.map(({ transmission: all }) => all[1][0] + all[1][2] + all[3][0] + all[3][2]);
  t.true(
    relativeGap(
      across,
      every(8, printed).map(([, value]) => value),
      0,
    ) < 2e-7,
  );

  const interior = Int32Array.from({ length: 60 }, (_, i) => i + 8);
  const system = {
    kind: 'fixed',
    system: { ...toOpenSystem({ device: { ...device, broadening: 1e-4 }, leads }), interior },
  };
  const rows = await transmission({ system, energies, outputs: ['dos'], workers: 0 });
  t.true(
    relativeGap(
      rows.map(({ dos }) => dos),
      every(8, column(path('projection.TBT.AVDOS'))),
      0,
    ) < 2e-7,
  );
});
