import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import test from 'ava';
import { runJob } from 'greenwave';
import { root } from '../../scripts/sources.js';
import { pwInput, runInput } from '../support/espresso.js';
import { near, scratch } from '../support/helpers.js';

const box = (side) => [0, 1, 2].map((row) => [0, 1, 2].map((axis) => (row === axis ? side : 0)));
const hydrogen = {
  atoms: [
    ['H', 0, 0, 0],
    ['H', 0.8, 0, 0],
  ],
  cell: box(5),
  cutoff: 40,
};
const molecule = {
  task: 'polarizability',
  method: 'liouville-lanczos',
  system: hydrogen,
  frequencies: [0, 9],
  broadening: 1,
  directions: ['x'],
};
const crystal = {
  task: 'dielectric',
  method: 'sternheimer',
  system: { ...hydrogen, cell: box(2.5), kpoints: { mesh: [2, 1, 1] } },
  frequencies: [0],
};
const metal = {
  ...crystal.system,
  atoms: [['H', 0, 0, 0]],
  cell: box(1.6),
  cutoff: 150,
  kpoints: { mesh: [3, 3, 3] },
  smearing: 1,
};
const run = async (job, options) => (await runJob(job, { workers: 0, ...options })).results;
const alphas = (results) => results.map(({ alpha }) => alpha[0][0]);

test.serial('a stored chain is read at no cost, grows, and takes further directions', async (t) => {
  const path = scratch(t);
  const [job, warnings] = [{ ...molecule, chain: 'chain' }, []];
  const options = { folder: path(), onWarning: (message) => warnings.push(message) };
  const [short] = await run({ ...job, steps: 6 }, options);
  t.is(short.steps, 6);
  t.regex(warnings.join(), /after 6 steps the spectrum still changes/);
  const exact = await run({ ...molecule, method: 'sternheimer', tolerance: 1e-8, directions: ['x', 'y'] });
  const grown = await run(job, options);
  near(t, alphas(grown), alphas(exact), 1e-6);
  const { results, profile } = await runJob(
    { ...job, frequencies: [9, 3], broadening: 1.5 },
    { ...options, profile: true },
  );
  t.is(results[0].steps, grown[0].steps);
  t.notRegex(JSON.stringify(profile), /lowestBands|applyLocalResponse/);
  const across = await run({ ...job, directions: ['y'] }, options);
  near(t, across[1].alpha[1][1], exact[1].alpha[1][1], 1e-6);
  t.deepEqual(alphas(await run(job, options)), alphas(grown));
});

test.serial('a chain of format 1 is extended, and a foreign or damaged one is left as it is', async (t) => {
  const path = scratch(t, { notes: 'mine' });
  copyFileSync(`${root}/test/fixtures/dft/molecule-chain-1.txt`, path('chain'));
  const [job, options] = [{ ...molecule, chain: 'chain' }, { folder: path() }];
  const refused = (fields, code, message) => t.throwsAsync(run({ ...job, ...fields }, options), { code, message });
  await refused({ kernel: 'rpa' }, 'FOREIGN_FILE', /differs in: kernel/);
  await refused({ system: { ...hydrogen, cutoff: 41 } }, 'FOREIGN_FILE', /differs in: cutoffs/);
  await refused({ chain: 'notes' }, 'FOREIGN_FILE', /holds no Lanczos chains/);
  await refused({ cubes: [{ frequency: 9, real: 'chain' }] }, 'BAD_JOB', /already uses the file/);
  t.is(readFileSync(path('notes'), 'utf8'), 'mine');
  t.is((await run({ ...job, steps: 2 }, options))[0].steps, 10);
  near(t, alphas(await run(job, options)), alphas(await run(molecule)), 1e-4);
  const text = readFileSync(path('chain'), 'utf8');
  writeFileSync(path('chain'), `${text}\n`.replaceAll('\n', '\r\n'));
  await t.notThrowsAsync(run(job, options));
  writeFileSync(path('chain'), text.slice(0, -100));
  await refused({}, 'BAD_FILE', /damaged/);
  writeFileSync(path('chain'), text.replace('"format":1', '"format":2'));
  await refused({}, 'UNSUPPORTED', /format 2/);
});

test.serial('a chain resumes from a checkpoint, and workers give the same spectrum', async (t) => {
  const path = scratch(t);
  const job = {
    ...crystal,
    method: 'liouville-lanczos',
    q: [
      [0.2, 0, 0],
      [0, 0, 0],
    ],
    frequencies: [5, 15],
    broadening: 1,
  };
  const first = await runJob(job, { workers: 0, checkpoint: path('ck') });
  const bytes = readFileSync(path('ck'));
  writeFileSync(path('ck'), bytes.subarray(0, Math.floor(0.8 * bytes.length)));
  const second = await runJob(job, { workers: 2, checkpoint: path('ck') });
  t.true(second.resumed > 0);
  t.deepEqual(second.results, first.results);
  t.like(first.results[2], { frequency: 5, direction: [1, 0, 0] });
});

test.serial('what has not converged is a failed point', async (t) => {
  const [chain] = await run({ ...molecule, maxSteps: 8 });
  t.regex(chain.error.message, /after 8 Lanczos steps.*maxSteps/);
  const [solved] = await run({ ...crystal, maxIterations: 2 });
  t.like(solved, { epsilon: undefined, error: { code: 'NOT_CONVERGED' } });
});

test.serial('a path of q leaves Γ out, and a smearing leaves an insulator one', async (t) => {
  const q = {
    path: [
      [0, 0, 0],
      [0.5, 0, 0],
    ],
    count: 3,
  };
  const [sharp, smeared] = [
    await run({ ...crystal, q }),
    await run({ ...crystal, q, system: { ...crystal.system, smearing: 0.02 } }),
  ];
  t.deepEqual(
    sharp.map((row) => row.q[0]),
    [0.25, 0.5],
  );
  near(
    t,
    smeared.map((row) => row.epsilon),
    sharp.map((row) => row.epsilon),
    1e-5,
  );
});

test.serial('a list of atoms is the same system as its pw.x input', async (t) => {
  const input = pwInput({
    system: "ibrav=8, A=10.6, B=9, C=9, ecutwfc=4, assume_isolated='mt'",
    species: { H: 'gth-lda' },
    atoms: [
      ['H', 4.9, 4.5, 4.5],
      ['H', 5.7, 4.5, 4.5],
    ],
    unit: 'angstrom',
  });
  const [listed] = await run({ task: 'ground-state', system: { atoms: hydrogen.atoms, cutoff: 4 * 13.605693123 } });
  near(t, listed.totalEnergy, (await runInput(input))[0].totalEnergy, 1e-6);
});

const carbon = { ...hydrogen, atoms: [['C', 0, 0, 0]], smearing: 0.3 };

for (const [job, message] of [
  [{ ...molecule, system: { atoms: hydrogen.atoms } }, /system.cutoff: .*"basis"/],
  [{ task: 'ground-state', system: { atoms: hydrogen.atoms, bassis: 'dzp' } }, /Did you mean "basis"/],
  [{ ...molecule, system: { ...hydrogen, densityCutoff: 100 } }, /densityCutoff: .*at least 160/],
  [{ ...molecule, system: { ...hydrogen, cutoff: 1e7 } }, /cutoff: the grid would exceed/],
  [{ ...molecule, system: { ...hydrogen, charge: 1 } }, /closed shell.*real-time/],
  [{ ...molecule, system: { ...carbon, cell: box(7) } }, /partly filled/],
  [{ ...molecule, system: crystal.system }, /no k-points/],
  [{ ...molecule, system: { ...hydrogen, cell: box(2) } }, /dipole is not defined/],
  [{ ...molecule, broadening: 0 }, /needs a broadening/],
  [{ ...molecule, window: 'gaussian' }, /unknown field "window"/],
  [{ ...molecule, directions: [[0, 0, 0]] }, /cannot be zero/],
  [{ ...molecule, cubes: [{ frequency: 1, direction: 'y', real: 'a' }] }, /no field is applied/],
  [{ ...crystal, frequencies: [20] }, /absorbs from/],
  [{ ...crystal, q: [1, 0, 0] }, /reciprocal lattice vector/],
  [{ ...crystal, q: [9.5, 0, 0] }, /beyond ecutwfc/],
  [{ ...crystal, q: [0.1, 0, 0], directions: ['x'] }, /optical limit/],
  [{ ...crystal, system: { atoms: hydrogen.atoms, cutoff: 40 } }, /isolated system/],
  [{ ...crystal, system: metal }, /for a metal, ask for ε at a small finite q/],
  [
    {
      ...crystal,
      system: {
        ...metal,
        atoms: [['Mg', 0, 0, 0]],
        pseudopotentials: { Mg: 'gth-lda-q2' },
        cell: box(2.85),
        kpoints: { mesh: [4, 4, 4] },
        cutoff: 60,
        smearing: undefined,
      },
      q: [0.3, 0, 0],
    },
    /the gap .* as in an open shell or a metal/,
  ],
  [
    { ...crystal, system: { ...metal, smearing: { kind: 'marzari-vanderbilt', width: 1 } }, q: [0.1, 0, 0] },
    /negative weight/,
  ],
]) {
  test.serial(`refuses ${message.source}`, (t) => t.throwsAsync(run(job), { message }));
}
