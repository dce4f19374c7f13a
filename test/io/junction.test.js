import test from 'ava';
import { readJunction, runJob } from 'greenwave';
import { near, scratch } from '../support/helpers.js';
import { crystal, siestaFile } from '../support/siesta-files.js';
import { grapheneRun, hrFile } from '../support/wannier-files.js';

const range = (count) => Array.from({ length: count }, (_, i) => i);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const grid = (length, width) => range(length).flatMap((z) => range(width).map((y) => [0, y, z]));

/** A square lattice along z, periodic along y, with hopping -1 eV and the Fermi level at `level`. */
function square({
  length,
  width,
  positions = grid(length, width),
  onsite = () => [0],
  level = 0,
  shells = [-1],
  overlap = 0,
}) {
  const element = (d, i) => {
    if (d < 0.1) return { h: onsite(positions[i]).map((value) => value + level), s: 1 };
    const shell = [1, Math.SQRT2, 2].findIndex((radius) => Math.abs(d - radius) < 0.1);
    const s = shell === 0 ? overlap : 0;
    return shells[shell] && { h: onsite(positions[i]).map(() => shells[shell] + level * s), s };
  };
  const cell = [
    [9, 0, 0],
    [0, width, 0],
    [0, 0, length],
  ];
  return siestaFile(crystal({ cell, positions, reach: [0, 3, 2], element, fermiLevel: level }), 'tshs1');
}

const pair = (extra = {}) => ['-a3', '+a3'].map((direction) => ({ file: 'lead.TSHS', direction, ...extra }));

async function run(t, files, system, job = {}) {
  const warnings = [];
  const { results } = await runJob(
    job.task ? { system, ...job } : { task: 'transmission', system, energies: [0.3], ...job },
    { folder: scratch(t, files)(), workers: 0, onWarning: (text) => warnings.push(text) },
  );
  return { ...results[0], results, warnings: warnings.filter((text) => !/only k = 0/.test(text)) };
}
const join = (t, device, lead, system = {}, job = {}) =>
  run(
    t,
    { 'device.TSHS': square(device), 'lead.TSHS': square({ length: 1, width: 1, ...lead }) },
    { device: 'device.TSHS', electrodes: pair(), ...system },
    job,
  );

/** Through one row of sites at `strength`, for the k of the lattice's own cell. */
function throughRow(k, strength, energy = 0.3) {
  const squaredSpeed = 4 - (energy + 2 * Math.cos(2 * Math.PI * k)) ** 2;
  return squaredSpeed > 0 ? squaredSpeed / (squaredSpeed + strength ** 2) : 0;
}
const folded = (k, width, strength) => sum(range(width).map((n) => throughRow((k + n) / width, strength)));
const row =
  (...strengths) =>
  ([, , z]) =>
    strengths.map((strength) => (z === 2 ? strength : 0));
const atK = (k) => ({ kpoints: [[0, k, 0]] });

test('a repeated electrode is found in any order and image of its atoms, at its own Fermi level', async (t) => {
  const positions = grid(5, 3);
  positions.splice(0, 3, [0, 2, 0], [0, 3, 0], [0, -2, 0]);
  const { transmission, warnings } = await join(
    t,
    { length: 5, width: 3, positions, onsite: row(0.8), level: -4 },
    { level: -5 },
    {},
    atK(0.2),
  );
  near(t, transmission[1][0], folded(0.2, 3, 0.8), 1e-10);
  t.deepEqual(warnings, []);
});

test('each spin has its own transmission, and a mesh is halved', async (t) => {
  const job = { kpoints: { mesh: [1, 4, 1] }, resolved: true };
  const { transmission, spins, resolved } = await join(t, { length: 5, width: 2, onsite: row(0.5, 2) }, {}, {}, job);
  const means = [0.5, 2].map((strength) => sum(range(4).map((i) => folded(i / 4, 2, strength))) / 4);
  near(t, [transmission[1][0], ...spins.map((spin) => spin.transmission[1][0])], [sum(means), ...means], 1e-10);
  t.is(resolved.length, 6);
});

test('a tilted magnetic atom scatters its two spin states apart', async (t) => {
  const spinor = (length) =>
    siestaFile(
      crystal({
        cell: [
          [9, 0, 0],
          [0, 9, 0],
          [0, 0, length],
        ],
        positions: grid(length, 1),
        reach: [0, 0, 1],
        element: (d, i) =>
          d < 0.1 ? { h: i === 2 ? [1, 1, 0.3, 0.4] : [0, 0, 0, 0], s: 1 } : d < 1.1 && { h: [-1, -1, 0, 0] },
      }),
      'hsx2',
    );
  const { transmission } = await run(
    t,
    { 'd.HSX': spinor(5), 'lead.TSHS': spinor(1) },
    { device: 'd.HSX', electrodes: pair() },
  );
  near(t, transmission[1][0], throughRow(0.25, 0.5) + throughRow(0.25, 1.5), 1e-10);
});

const FAR = { shells: [-1, -0.2, 0.3], overlap: 0.05 };

/** From the bands of that lattice: half the crossings of the energy. */
function channelsAt(k, energy) {
  const above = range(2000).map((i) => {
    const [y, z] = [2 * Math.PI * k, (Math.PI * i) / 1000];
    const h =
      -2 * (Math.cos(y) + Math.cos(z)) - 0.8 * Math.cos(y) * Math.cos(z) + 0.6 * (Math.cos(2 * y) + Math.cos(2 * z));
    return h / (1 + 0.1 * (Math.cos(y) + Math.cos(z))) > energy;
  });
  return above.filter((side, i) => side !== above.at(i - 1)).length / 2;
}

for (const [title, lead, extra] of [
  ['is shorter than its couplings', {}, {}],
  ['keeps the matrix elements of the device', {}, { bulk: false }],
  ['is only partly in the device', { length: 2 }, { usedAtoms: 1 }],
]) {
  test(`a perfect sheet does not scatter where the electrode ${title}`, async (t) => {
    const positions = grid(7, 2).map(([x, y, z]) => [x, z === 1 ? y - 2 : y, z]);
    const device = { ...FAR, length: 7, width: 2, positions, level: 3 };
    const { results, warnings } = await join(
      t,
      device,
      { ...FAR, ...lead },
      { electrodes: pair(extra) },
      { ...atK(0.3), energies: [-1.5, 0.3, 2] },
    );
    const expected = results.map(({ energy }) => channelsAt(0.15, energy) + channelsAt(0.65, energy));
    t.true(Math.min(...expected) > 0);
    near(
      t,
      results.map(({ transmission }) => transmission[1][0]),
      expected,
      1e-9,
    );
    t.deepEqual(warnings, []);
  });
}

test('the principal layer is reported, with the size of what a shorter one drops', async (t) => {
  const report = (extra) =>
    join(t, { ...FAR, length: 7, width: 2 }, FAR, { electrodes: pair(extra) }, { task: 'electrodes' });
  t.like(await report({}), { layers: 2, orbitals: 4, atoms: [0, 1], repeat: [1, 2, 1], droppedCoupling: 0 });
  const { layers, droppedCoupling, warnings } = await report({ cutoff: 0.5 });
  near(t, [layers, droppedCoupling], [1, 0.3], 1e-12);
  t.regex(warnings[0], /electrode 0: couplings up to 0\.30 eV are dropped beyond 1 cells/);
});

test('buffer atoms are left out, and the DOS keeps to its atoms', async (t) => {
  const device = { length: 7, width: 1, onsite: ([, , z]) => [z % 6 === 0 ? 50 : 0] };
  const { transmission, dos } = await join(
    t,
    device,
    {},
    { buffer: [0, 6], dosAtoms: [3] },
    { ...atK(0.25), outputs: ['dos'] },
  );
  near(t, [transmission[1][0], dos], [1, 1 / (Math.PI * Math.sqrt(4 - 0.09))], 1e-10);
});

test('a chemical potential shifts its lead, and a lead that differs from the device is named', async (t) => {
  const device = { length: 5, width: 1, onsite: ([, , z]) => [z === 0 ? 0.9 : 0] };
  const electrodes = [{ ...pair()[0], chemicalPotential: 0.9 }, pair()[1]];
  const { transmission, warnings } = await join(t, device, {}, { electrodes }, atK(0.25));
  const [k, q] = [0.3 - 0.9, 0.3].map((energy) => Math.acos(-energy / 2));
  near(t, transmission[1][0], (Math.sin(k) * Math.sin(q)) / Math.sin((k + q) / 2) ** 2, 1e-10);
  t.deepEqual(warnings, []);
  t.regex((await join(t, device, {}, {}, atK(0.25))).warnings[0], /electrode 0: .* 0\.90 eV on atom 0 \(from 0\)/);
});

const displaced = (atom) => grid(5, 3).map(([x, y, z], i) => [i === atom ? 0.05 : x, y, z]);
for (const [title, device, lead, system, message] of [
  [
    'a displaced atom',
    { positions: displaced(13) },
    {},
    {},
    /electrode 1: .*device's atom 13 \(from 0\), by up to 0\.050 Å/,
  ],
  ['a displaced first atom', { positions: displaced(0) }, {}, {}, /electrode 0: .*device's atom 0 \(from 0\)/],
  [
    'a wrong repeat',
    {},
    {},
    { electrodes: pair({ repeat: [1, 2, 1] }) },
    /2 times that vector is not a sideways period/,
  ],
  ['swapped directions', {}, {}, { electrodes: pair().reverse() }, /electrode 0: it would run into the device/],
  [
    'electrodes on the same atoms',
    {},
    {},
    { electrodes: pair({ firstAtom: 0 }) },
    /electrode 1: it shares atoms 0, 1, 2 \(from 0\) with electrode 0/,
  ],
  [
    'a magnetic lead on a device without spin',
    {},
    { onsite: () => [0, 0] },
    {},
    /spin-polarised, but the device is not/,
  ],
]) {
  test(`a junction with ${title} is refused`, async (t) => {
    await t.throwsAsync(join(t, { length: 5, width: 3, ...device }, lead, system), { message });
  });
}

const FDF = `SystemLabel device # the Hamiltonian
ts_voltage 200 meV
Electronic-Temperature 100 K
%include parts/leads.fdf
TS.Atoms.Buffer [1 -- 2, -2 -- -1]
%block TBT.k
  diag 4 2 7
  displ 0.0 0.5 0.5
%endblock
%block TBT.Contours
  a
  b
%endblock
%block TBT.Contour.a
  from -|V|/2 - 0.1 eV to next
  points 2
%endblock
%block TBT.Contour.b
  from V/2 to 1d-1 eV + V
  points 3
  method simpson-mix
%endblock
`;
const LEADS = `TBT.Elecs.Eta 0. eV
%block TS.Elec.Left
  HS lead.TSHS
  semi-inf-dir - c
  bloch 1 2 1
  elec-pos 3
%endblock
%block TS.Elec.Right
  TSHS "lead.TSHS"
  semi-inf-direction +A3
  electrode-position end -3
  DM-update none
%endblock
`;
const tbtrans = (fdf = FDF) => ({
  'run.fdf': fdf.replace('parts/', ''),
  'leads.fdf': LEADS,
  'device.TSHS': square({ length: 7, width: 2 }),
  'lead.TSHS': square({ length: 1, width: 1 }),
});

test('an .fdf gives its electrodes, bias, temperature, energies and k-points', async (t) => {
  const { system, energies, leads } = await readJunction({
    system: { file: 'run.fdf' },
    folder: scratch(t, tbtrans())(),
  });
  near(t, energies, [-0.125, 0.025, 0.1, 0.2, 0.3], 1e-15);
  near(
    t,
    leads.map(({ atoms, chemicalPotential }) => [...atoms, chemicalPotential]),
    [
      [2, 3, 0.1],
      [10, 11, -0.1],
    ],
    1e-15,
  );
  near(t, system.kT, 8.617333e-3, 1e-9);
  const { resolved } = await run(t, tbtrans(), { file: 'run.fdf' }, { resolved: true });
  t.deepEqual(
    resolved.map(({ k, weight }) => [k, weight]),
    [[[0, 0.25, 0], 1]],
  );
});

for (const [from, to, message] of [
  ['200 meV', '200', /run\.fdf:2: "200" is not an energy/],
  ['200 meV', '0,2 eV', /run\.fdf:2: "0 2 eV" is not an energy/],
  ['leads.fdf', 'run.fdf', /One may include itself/],
  ['-- 2', '-- 99', /run\.fdf:5: there is no atom 99/],
  ['diag 4', 'path 4', /run\.fdf:7: "path" in a block of k-points is not read/],
  ['points 2', 'delta 1e-12 eV', /run\.fdf:16: .* 1 to 10000000 energies/],
  [/%endblock\n$/, '', /run\.fdf:18: the block TBT\.Contour\.b has no end/],
  [/$/, 'TBT.dH delta.nc\n', /run\.fdf:23: TBT\.dH is not supported/],
]) {
  test(`an .fdf is refused: ${message.source}`, async (t) => {
    await t.throwsAsync(run(t, tbtrans(FDF.replace(from, to)), { file: 'run.fdf' }), { message });
  });
}

const sheet = { 'sheet.TSHS': square({ length: 1, width: 1 }) };
const cut = (t, system, job) => run(t, sheet, { file: 'sheet.TSHS', direction: 'a3', ...system }, job);

test('a junction cut from the bulk takes a potential, and a wire a vacancy', async (t) => {
  const barrier = { length: 3, potential: [{ cells: [1], value: 0.8 }] };
  near(t, (await cut(t, barrier, atK(0.2))).transmission[1][0], throughRow(0.2, 0.8), 1e-10);
  const wire = { supercell: [1, 2, 1], finite: ['a2'] };
  near(t, (await cut(t, wire)).transmission[1][0], 2, 1e-10);
  const [wall, hole] = await Promise.all(
    [{ potential: [{ orbitals: [0], value: 1e9 }] }, { vacancies: [{ orbitals: [0] }] }].map((defect) =>
      cut(t, { ...wire, ...defect }),
    ),
  );
  near(t, hole.transmission, wall.transmission, 1e-8);
  t.true(hole.transmission[1][0] <= 1 + 1e-10);
});

test('a cut shorter than its principal layer has the DOS of its own cells', async (t) => {
  const chain = hrFile(
    1,
    [-2, -1, 0, 1, 2].map((a) => [a, 0, 0]),
    ([a]) => [0, -1, -0.1][Math.abs(a)],
  );
  const k = 1.1;
  const energies = [-2 * Math.cos(k) - 0.2 * Math.cos(2 * k)];
  const { dos, warnings } = await run(
    t,
    { 'a_hr.dat': chain },
    { file: 'a_hr.dat', direction: 'a1' },
    { energies, outputs: ['dos'] },
  );
  near(t, dos, 1 / (Math.PI * (2 * Math.sin(k) + 0.4 * Math.sin(2 * k))), 1e-10);
  t.regex(warnings.join(), /Fermi level is not known.*spinors/);
});

test('armchair ribbons from the primitive cell are metals at every third width', async (t) => {
  const open = async (width) => {
    const system = {
      file: 'gr_tb.dat',
      direction: 'a1',
      supercell: [
        [1, 1, 0],
        [width, -width, 0],
        [0, 0, 1],
      ],
      finite: ['a2'],
      energyZero: 'file',
    };
    return (await run(t, grapheneRun, system, { energies: [0.01] })).transmission[1][0];
  };
  // They have 2 width dimer lines, and 3 n + 2 of those make a metal.
  near(t, await Promise.all([3, 4, 5, 6, 7].map(open)), [0, 1, 0, 0, 1], 1e-9);
});

for (const [system, job, message] of [
  [{ direction: 'a1' }, {}, /nothing couples its cells along a1/],
  [{ direction: undefined }, {}, /system\.direction: this field is missing/],
  [{ sameLead: true }, {}, /system\.sameLead: this field does not apply/],
  [{ lenght: 2 }, {}, /Did you mean "length"/],
  [{ potential: [{ cells: [1], value: 1 }] }, {}, /potential\[0\]\.cells: 1 is beyond the 1 cells/],
  [{ supercell: [9999, 9999, 1] }, {}, /exceed the limit/],
  [{}, { kpoints: { mesh: [1, 1, 2] } }, /does not repeat along axis 2/],
]) {
  test(`a cut is refused: ${message.source}`, async (t) => {
    await t.throwsAsync(cut(t, system, job), { message });
  });
}

test('the current of a polarised sheet is in amperes, averaged over k and summed over spin', async (t) => {
  const [bias, temperature] = [0.2, 300];
  const job = {
    task: 'current',
    bias,
    temperature,
    kpoints: { mesh: [1, 3, 1], shift: [0, 0.25, 0] },
    tolerance: 1e-7,
  };
  const fermi = (energy) => 1 / (1 + Math.exp(energy / (8.617333262e-5 * temperature)));
  // At k = 1/12 a band ends at 0.27 eV, so the midpoint rule needs fine steps.
  const step = 1e-5;
  const amperes = (strength) => {
    const window = range(160000).map((i) => (i - 79999.5) * step);
    const mean = (energy) => sum([0.25, 1.25, 2.25].map((i) => throughRow(i / 3, strength, energy))) / 3;
    return (
      3.874045865e-5 *
      step *
      sum(window.map((energy) => mean(energy) * (fermi(energy - bias / 2) - fermi(energy + bias / 2))))
    );
  };
  const [up, down] = [0.5, 2].map(amperes);
  const current = async (...strengths) =>
    (await join(t, { length: 5, width: 1, onsite: row(...strengths) }, {}, {}, job)).si.currents[0];
  near(t, [(await current(0.5, 2)) / (up + down), (await current(0.5)) / (2 * up)], [1, 1], 1e-6);
});
