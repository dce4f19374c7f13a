import test from 'ava';
import fc from 'fast-check';
import { prepareTransport, selfEnergy } from 'greenwave';
import { multiply, orthonormalised } from '#dist/linalg/dense.js';
import { adjoint, identity, maxAbs, shifted } from '#dist/linalg/matrix.js';
import { near } from '../support/helpers.js';
import { gammaOf } from '../support/lead-cases.js';
import { broadened, denseOf, denseTransport, offDiagonal } from '../support/oracle.js';
import { generator, randomSystem, reordered, rescaled } from '../support/random-systems.js';
import { dense, entriesOf } from '../support/systems.js';

function property(title, check) {
  test(title, (t) => {
    const cases = fc.property(fc.nat(), fc.boolean(), fc.boolean(), (seed, complex, overlap) => {
      const random = generator(seed + 1);
      check(t, randomSystem(seed, { complex, overlap }), 4 * random.uniform(), random);
    });
    fc.assert(cases, {
      seed: 2026,
      includeErrorInReport: true,
      numRuns: Number(process.env.GREENWAVE_PROPERTY_RUNS ?? 80),
    });
  });
}

function solve(system, energy, options = {}) {
  const prepared = prepareTransport({ system, outputs: ['dos'], ...options });
  try {
    return prepared.solve(energy);
  } finally {
    prepared.dispose();
  }
}

function same(t, a, b, unit = 1) {
  t.deepEqual(a.channels, b.channels);
  near(t, a.transmission, b.transmission, 1e-9);
  near(t, a.dos * unit, b.dos, 1e-8 * b.dos);
}

property('the scattering matrix is unitary', (t, system, energy) => {
  const { smatrix, channels, transmission } = solve(system, energy, { outputs: ['smatrix'] });
  const whole = dense(smatrix.flatMap((blocks) => blocks[0].map((_, row) => blocks.flatMap((block) => block[row]))));
  near(t, maxAbs(shifted(multiply(whole, adjoint(whole)), -1)), 0, 1e-10);
  near(
    t,
    transmission.map((row) => row.reduce((sum, value) => sum + value)),
    channels,
    1e-10,
  );
});

property('Γ is positive, and the lead methods agree', (t, { leads: [lead] }, energy) => {
  const [auto, ...others] = ['auto', 'schur', 'svd'].map((method) => selfEnergy({ lead, energy, method }));
  const size = maxAbs(dense(auto.sigma));
  t.true(gammaOf(dense(auto.sigma)).lowest > -1e-10 * size);
  for (const other of others) {
    near(t, other.sigma, auto.sigma, 1e-9 * size);
    for (const modes of ['incoming', 'outgoing'])
      near(t, Object.values(other[modes]), Object.values(auto[modes]), 1e-7);
  }
});

property('the modes give the limit of a small broadening', (t, system, energy) => {
  const [coarse, fine] = [2e-7, 1e-7].map((eta) => denseTransport(broadened(system, eta), energy).transmission.flat());
  near(
    t,
    offDiagonal(solve(system, energy).transmission),
    fine.map((value, i) => 2 * value - coarse[i]),
    1e-6,
  );
});

property('a broadened system agrees with dense matrices', (t, system, energy, random) => {
  const soft = broadened(system, 0.02, 0.01 * random.below(2));
  const expected = denseTransport(soft, energy);
  for (const leadMethod of ['auto', 'decimation']) {
    const { transmission, dos, unitarityDefect, channels } = solve(soft, energy, { leadMethod });
    t.deepEqual(channels, solve(system, energy).channels);
    near(t, [offDiagonal(transmission), dos, unitarityDefect], [expected.transmission, expected.dos, 0], 1e-9);
  }
});

property('the unit of energy changes nothing', (t, system, energy, random) => {
  const unit = 10 ** (random.below(26) - 19);
  same(t, solve(rescaled(system, unit), energy * unit), solve(system, energy), unit);
});

property('the order of the sites changes nothing', (t, system, energy, random) => {
  same(t, solve(reordered(system, random.shuffled(system.device.size)), energy), solve(system, energy));
});

for (const kind of ['unitary', 'non-orthogonal']) {
  property(`a ${kind} change of basis changes nothing`, (t, system, energy, random) => {
    const basis = (n) =>
      kind === 'unitary'
        ? orthonormalised(random.matrix(n, n, 1, true))
        : shifted(random.matrix(n, n, 0.5 / Math.sqrt(n), true), 1.5);
    const turn = (left, entries, right, absent) =>
      entriesOf(multiply(adjoint(left), entries || !absent ? denseOf(entries, left.rows, right.rows) : absent, right));
    const { size, h, s } = system.device;
    const d = basis(size);
    const leads = system.leads.map((lead) => {
      const b = basis(lead.size);
      return {
        size: lead.size,
        h0: turn(b, lead.h0, b),
        h1: turn(b, lead.h1, b),
        s0: turn(b, lead.s0, b, identity(lead.size)),
        s1: turn(b, lead.s1, b),
        coupling: turn(d, lead.coupling, b),
        couplingOverlap: turn(d, lead.couplingOverlap, b),
      };
    });
    same(
      t,
      solve({ device: { size, h: turn(d, h, d), s: turn(d, s, d, identity(size)) }, leads }, energy),
      solve(system, energy),
    );
  });
}
