import test from 'ava';
import { prepareTransport, transmission } from 'greenwave';
import { BlochBuilder } from '#dist/model/bloch-matrix.js';
import { sampleK } from '#dist/model/kpoints.js';
import { Average } from '#dist/numerics/average.js';
import { near } from '../support/helpers.js';
import { squareCell, wire } from '../support/systems.js';

function bloch(terms) {
  const builder = new BlochBuilder();
  for (const [cell, value] of terms) builder.add(0, 0, [0, cell, 0], value, 0);
  return builder.build(1);
}

/** A square lattice with a line of impurities, whose strength depends on the spin. */
function sheet(strengths) {
  const row = (level) =>
    bloch([
      [0, level],
      [1, -1],
      [-1, -1],
    ]);
  const lead = { h0: row(0), h1: bloch([[0, -1]]), coupling: bloch([[0, -1]]), broadening: 0 };
  return {
    kind: 'junction',
    spins: strengths.length,
    transverse: { periodic: [false, true, false], even: true },
    systems: strengths.map((level) => ({ h: row(level), broadening: 0, leads: [lead, lead] })),
  };
}

function exact(energy, k, strength) {
  const squaredSpeed = 4 - (energy + 2 * Math.cos(2 * Math.PI * k)) ** 2;
  return squaredSpeed > 0 ? squaredSpeed / (squaredSpeed + strength ** 2) : 0;
}

const sum = (values) => values.reduce((a, b) => a + b, 0);

for (const workers of [0, 2]) {
  test(`k is averaged and spins are summed over several blocks of energies, with ${workers} workers`, async (t) => {
    const strengths = [0.5, 2];
    const results = await transmission({
      system: sheet(strengths),
      energies: { from: -3.01, to: 2.9, count: 150 },
      kpoints: { mesh: [1, 6, 1] },
      resolved: true,
      workers,
    });
    t.is(results.length, 150);
    for (const { energy, transmission: total, spins, resolved } of results) {
      const means = strengths.map((strength) => sum([0, 1, 2, 3, 4, 5].map((i) => exact(energy, i / 6, strength))) / 6);
      near(t, [total[1][0], ...spins.map((spin) => spin.transmission[1][0])], [sum(means), ...means], 1e-10);
      t.is(resolved.length, 8);
      for (const point of resolved)
        near(t, point.transmission[1][0], exact(energy, point.k[1], strengths[point.spin]), 1e-10);
    }
  });
}

test('a prepared system takes a variant, and refuses one that it does not have', (t) => {
  const prepared = prepareTransport({ system: sheet([1, 2]) });
  near(t, prepared.solve(0.3, { k: [0, 0.2, 0], spin: 1 }).transmission[1][0], exact(0.3, 0.2, 2), 1e-12);
  t.throws(() => prepared.solve(0.3), { message: /variant\.spin/ });
  t.throws(() => prepared.solve(0.3, { k: [0.1, 0, 0], spin: 0 }), { message: /does not repeat along axis 0/ });
});

test('what has no mean needs "resolved", and the spectral DOS keeps both k and -k', async (t) => {
  const options = { system: sheet([1]), energies: [0.1], kpoints: { mesh: [1, 5, 1] } };
  await t.throwsAsync(transmission({ ...options, outputs: ['smatrix'] }), { code: 'UNSUPPORTED' });
  const [{ resolved }] = await transmission({ ...options, outputs: ['leadDos'], resolved: true });
  t.is(resolved.length, 5);
});

test('eigenvalues add up to the transmission, and spectral DOS to the DOS', async (t) => {
  const system = wire(squareCell(5), 3, [[6, 6, 1.5, 0]]);
  const [result] = await transmission({
    system,
    energies: [3.3],
    outputs: ['dos', 'leadDos', 'transmissionEigenvalues'],
  });
  const values = result.transmissionEigenvalues[1][0];
  near(t, [sum(values), sum(result.leadDos)], [result.transmission[1][0], result.dos], 1e-12);
  // One impurity scatters one channel only.
  near(t, values.slice(0, -1), new Array(result.channels[0] - 1).fill(1), 1e-12);
});

test('a halved mesh integrates an even function as the whole one does', (t) => {
  const even = ({ k, weight }) => weight * Math.exp(Math.cos(2 * Math.PI * (k[0] + 2 * k[1] - k[2])));
  for (const shift of [
    [0, 0, 0],
    [0.5, 0, 0.5],
    [0.25, 0, 0],
  ]) {
    const [whole, half] = [false, true].map((halve) => sampleK({ mesh: [4, 3, 2], shift }, halve, 'k'));
    near(t, sum(half.map(even)), sum(whole.map(even)), 1e-14);
    t.is(half.length < whole.length, shift[0] !== 0.25);
  }
});

test('means and variances take lists of unequal length, and keep their digits', (t) => {
  const average = new Average(true);
  for (const sample of [
    { a: 1e9 + 1, b: [3] },
    { a: 1e9 + 2, b: [3, 6] },
    { a: 1e9 + 3, b: [3] },
  ])
    average.add(sample, 0.1);
  near(
    t,
    [average.mean.a, ...average.mean.b, average.variance.a, ...average.variance.b],
    [1e9 + 2, 3, 2, 1, 0, 12],
    1e-6,
  );
});
