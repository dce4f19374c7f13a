import { readFileSync } from 'node:fs';
import test from 'ava';
import { prepareTransport, transmission } from 'greenwave';
import { greenwave, near, referenceTest, scratch } from '../support/helpers.js';
import { broadened } from '../support/oracle.js';
import { referencePath } from '../support/reference.js';
import { chainCell, genericCell, squareCell, wire } from '../support/systems.js';

test('a clean wire delays each mode by its own phase, and mixes none', (t) => {
  for (const leadMethod of ['auto', 'schur', 'svd']) {
    const { smatrix, modes } = prepareTransport({
      system: wire(squareCell(4), 3),
      leadMethod,
      outputs: ['smatrix', 'modes'],
    }).solve(2.9);
    const ks = [1, 2, 3].map((n) => Math.acos((4 - 2 * Math.cos((n * Math.PI) / 5) - 2.9) / 2));
    near(
      t,
      [modes[1].outgoing.waveNumbers, modes[0].incoming.velocities],
      [ks, ks.map((k) => -2 * Math.sin(k))],
      1e-12,
    );
    near(
      t,
      smatrix[1][0],
      ks.map((k, i) => ks.map((_, j) => (i === j ? [Math.cos(4 * k), Math.sin(4 * k)] : [0, 0]))),
      1e-12,
    );
  }
});

test('amplitudes vary smoothly with energy', (t) => {
  const prepared = prepareTransport({ system: wire(genericCell(6, true), 2, [[3, 3, 1, 0]]), outputs: ['smatrix'] });
  near(t, prepared.solve(0.3).smatrix, prepared.solve(0.3 + 1e-7).smatrix, 1e-5);
});

test('absorption on the device counts in the unitarity defect, and not in the reflection', (t) => {
  const eta = 0.5;
  const result = prepareTransport({ system: broadened(wire(chainCell), 0, eta) }).solve(0);
  near(
    t,
    [result.transmission[1][0], result.transmission[0][0], result.unitarityDefect],
    [(2 / (2 + eta)) ** 2, (eta / (2 + eta)) ** 2, 0],
    1e-13,
  );
});

test('what cannot be computed is refused before the scan', async (t) => {
  const system = wire(chainCell);
  for (const [options, code] of [
    [{ system: broadened(system, 0.1), outputs: ['smatrix'] }, 'UNSUPPORTED'],
    [{ system, leadMethod: 'decimation' }, 'UNSUPPORTED'],
    [{ system, solver: 'lu' }, 'BAD_ARGUMENT'],
    [{ system, output: ['dos'] }, 'UNKNOWN_FIELD'],
    [{ system: { ...system, leads: [{ ...system.leads[0], s1: [[0, 0, 0.6, 0]] }] } }, 'NOT_POSITIVE'],
    [{ system: { ...system, leads: [{ ...system.leads[0], couplingOverlap: [[0, 0, 1.1, 0]] }] } }, 'NOT_POSITIVE'],
  ]) {
    await t.throwsAsync(transmission({ energies: [0], ...options }), { code });
  }
});

referenceTest('the C60 junction matches TBtrans through the command, with two workers', async (t) => {
  const file = (name) => referencePath('files/matrix-market/c60-tbtrans', name);
  const expected = readFileSync(file('projection.TBT.AVTRANS_Left-Right'), 'utf8')
    .split('\n')
    .filter((line) => /^\s*-?\d/.test(line))
    .map((line) => Number(line.trim().split(/\s+/)[1]));
  const h0 = file('lead-onsite.mtx');
  const backwards = [
    [0, 1, -1, 0],
    [2, 3, -1, 0],
  ];
  const leads = [
    { h0, h1: backwards, coupling: backwards, broadening: 1e-3 },
    {
      h0,
      h1: file('lead-hopping.mtx'),
      coupling: [
        [81, 0, -1, 0],
        [83, 2, -1, 0],
      ],
      broadening: 1e-3,
    },
  ];
  const job = {
    task: 'transmission',
    system: { device: { h: file('device.mtx'), broadening: 1e-4 }, leads },
    energies: { from: -1.995, to: 1.995, count: 400 },
  };
  const { status, stdout, stderr } = await greenwave([
    'run',
    scratch(t, { 'c60.json': job })('c60.json'),
    '--json',
    '--workers',
    '2',
  ]);
  t.is(status, 0, stderr);
  const obtained = JSON.parse(stdout).results.map((result) => result.transmission[1][0]);
  near(t, obtained, expected, 2e-4);
  t.log(Math.max(...obtained.map((value, i) => Math.abs(value - expected[i]))));
});

test('a broadened lead with nearly degenerate bands has the channels and the T of the Schur method', (t) => {
  // Two copies of a dimer chain, split by 1e-9, whose matrices do not commute.
  const copies = (entries) =>
    [0, 1].flatMap((c) => entries.map(([i, j, v]) => [i + 2 * c, j + 2 * c, v * (1 + 1e-9 * c), 0]));
  const h0 = copies([
    [0, 1, -1],
    [1, 0, -1],
    [0, 0, 0.3],
  ]);
  const h1 = copies([
    [1, 0, -0.7],
    [0, 0, 0.1],
    [1, 1, -0.2],
  ]);
  const back = h1.map(([i, j, v]) => [j, i, v, 0]);
  const leads = [back, h1].map((hop) => ({ size: 4, h0, h1: hop, coupling: hop, broadening: 1e-3 }));
  const [quick, careful] = ['auto', 'schur'].map((leadMethod) =>
    prepareTransport({ system: { device: { size: 4, h: h0 }, leads }, leadMethod }),
  );
  const seen = new Set();
  for (let energy = -2.5; energy < 2.5; energy += 0.07) {
    const [a, b] = [quick.solve(energy), careful.solve(energy)];
    t.deepEqual(a.channels, b.channels);
    near(t, a.transmission, b.transmission, 1e-9);
    seen.add(a.channels[0]);
  }
  t.deepEqual([...seen], [0, 2]);
});
