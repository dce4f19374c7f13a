import { readFileSync } from 'node:fs';
import test from 'ava';
import { sturmianStates } from 'greenwave';
import { greenwave, near, scratch } from '../support/helpers.js';

const H2 = [
  ['H', 0, 0, 0],
  ['H', 0, 0, 1.4],
];
const run = (atoms, basis, { charge, ...options } = {}) =>
  sturmianStates({ system: { atoms, basis, charge }, units: 'atomic', workers: 0, ...options });
const statesOf = async (...request) => (await run(...request))[0].states;
const energies = (states) => states.map((state) => state.energy);
const terms = (states) => states.map(({ multiplicity, symmetry }) => `${multiplicity}${symmetry}`);

test('hydrogen has its exact levels, each labelled once', async (t) => {
  const states = await statesOf([['H', 0, 0, 0]], { n: 3 }, { roots: 14 });
  near(t, energies(states), [-1 / 2, ...Array(4).fill(-1 / 8), ...Array(9).fill(-1 / 18)], 1e-12);
  t.deepEqual(terms(states).sort(), [...Array(5).fill('2D'), ...Array(6).fill('2Po'), '2S', '2S', '2S']);
});

test('states are followed by symmetry', async (t) => {
  // The exact electronic energies of H2+ at R = 2.
  for (const [symmetry, exact] of [
    ['Pi_u', -0.428772],
    ['Sigma_u+', -0.667534],
    ['Delta_g', -0.212733],
  ]) {
    const [state] = await statesOf(H2, { n: 4 }, { charge: 1, symmetry, distances: [2] });
    t.is(state.symmetry, symmetry);
    near(t, state.electronicEnergy, exact, 2e-4);
  }
});

test('a triplet has one energy in each projection', async (t) => {
  const found = [];
  for (const spinProjection of [1, 0, -1])
    found.push(...(await statesOf(H2, { n: 2, m: 0 }, { multiplicity: 3, spinProjection })));
  t.deepEqual(terms(found), Array(3).fill('3Sigma_u+'));
  near(t, energies(found), Array(3).fill(found[0].energy), 1e-9);
});

test('a list of all configurations gives the full expansion', async (t) => {
  const atoms = [
    ['He', 0, 0, 0],
    ['H', 0, 0, 2],
  ];
  const all = [0, 1, 2, 3];
  const configurations = all.flatMap((i) =>
    all.slice(0, i).flatMap((j) => all.map((k) => ({ up: [i, j], down: [k] }))),
  );
  const [full, listed] = await Promise.all(
    [{}, { configurations }].map((list) => statesOf(atoms, { n: 2, l: 0 }, { roots: 2, ...list })),
  );
  near(t, energies(listed), energies(full), 1e-9);
  t.deepEqual(terms(listed), terms(full));
});

test('a determinant that mixes spins has no multiplicity', async (t) => {
  const [state] = await statesOf(H2, { n: 1 }, { configurations: [{ up: [0], down: [1] }] });
  t.is(state.multiplicity, null);
});

test('neither a rotation nor a loss of symmetry moves the energy', async (t) => {
  const bent = [
    [0, 0, 0.9],
    [1, 0, -0.5],
    [-1, 0, -0.5],
  ];
  const turn = ([x, y, z]) => [(x + 2 * y + 2 * z) / 3 + 4, (2 * x + y - 2 * z) / 3, (2 * x - 2 * y + z) / 3];
  const rows = [];
  for (const positions of [bent, bent.map(turn), [[2e-4, 0, 0.9], bent[1], bent[2]]])
    rows.push(
      ...(await run(
        positions.map((position) => ['H', ...position]),
        { n: 2 },
        { charge: 2 },
      )),
    );
  t.deepEqual(
    rows.map(({ group, states }) => `${group} ${terms(states)}`),
    ['C2v 2A1', 'C2v 2A1', "Cs 2A'"],
  );
  near(
    t,
    rows.map(({ states }) => states[0].energy),
    Array(3).fill(rows[0].states[0].energy),
    1e-7,
  );
});

test('a curve from the table meets single points, in eV and Å', async (t) => {
  const system = { atoms: H2, basis: { n: 1 } };
  const rows = await sturmianStates({ system, distances: { from: 0.8, to: 1.5, count: 8 }, workers: 0 });
  const [state] = await statesOf(H2, { n: 1 }, { distances: [1.5 / 0.529177210903] });
  near(
    t,
    [rows[7].states[0].energy / 27.211386246, rows[7].states[0].exponent * 0.529177210903],
    [state.energy, state.exponent],
    1e-9,
  );
});

test('a root that the basis lacks fails its point', async (t) => {
  const [{ error, states }] = await run(H2, { n: 1 }, { multiplicity: 3, spinProjection: 0, roots: 2 });
  t.is(states, undefined);
  t.regex(error.message, /holds 1 state of the requested kind/);
});

test('bad input is refused before any work', async (t) => {
  const pair = { up: [0], down: [0] };
  for (const [atoms, basis, options, message] of [
    [
      [
        ['N', 0, 0, 0],
        ['N', 0, 0, 2],
      ],
      { n: 3 },
      {},
      /1,401,950,721,600 determinants/,
    ],
    [[H2[0], H2[0]], { n: 1 }, {}, /^system.atoms\[1\]: it lies on atom 0/],
    [[['Li', 0, 0, 0]], { n: 1 }, {}, /cannot hold 2 electrons/],
    [[...H2, ['H', 1, 0, 0]], { n: 2, m: 0 }, {}, /not linear/],
    [H2, { n: 1 }, { charge: 2 }, /^system.charge/],
    [H2, { n: 1 }, { multiplicity: 2 }, /^multiplicity/],
    [H2, { n: 1 }, { spinProjection: 0.5 }, /^spinProjection/],
    [H2, { n: 1 }, { symmetry: 'Sigma_g' }, /Did you mean "Sigma_g\+"/],
    [H2, { n: 1 }, { form: 'koga' }, /for one electron/],
    [H2, { n: 1 }, { distances: [1, 0] }, /^distances\[1\]/],
    [H2, { n: 1 }, { configurations: [pair, pair] }, /repeats configurations\[0\]/],
    [H2, { n: 1 }, { configurations: [{ up: [0], down: [] }] }, /holds 1 electrons/],
  ])
    await t.throwsAsync(run(atoms, basis, options), { message });
});

test('the task runs on workers and draws a curve for each term', async (t) => {
  const job = {
    task: 'sturmian',
    system: { atoms: H2, basis: { n: 1 } },
    distances: [1.494202, 1.74066],
    roots: 2,
    units: 'atomic',
  };
  const folder = scratch(t, { 'job.json': job });
  const plot = folder('curves.svg');
  const { status, stdout, stderr } = await greenwave([
    'run',
    folder('job.json'),
    '--json',
    '--workers',
    '1',
    '--plot',
    plot,
  ]);
  t.is(status, 0, stderr);
  near(
    t,
    JSON.parse(stdout).results.map(({ states }, i) => states[i].energy),
    [-1.122349, -0.745682],
    2e-6,
  );
  t.regex(readFileSync(plot, 'utf8'), /1Sigma_g\+.*3Sigma_u\+/s);
});
