// The energies and systems that break transport codes, each against a closed form.
import test from 'ava';
import { prepareTransport } from 'greenwave';
import { multiply, orthonormalised } from '#dist/linalg/dense.js';
import { adjoint } from '#dist/linalg/matrix.js';
import { near } from '../support/helpers.js';
import { doubledChainCell, nanotubeCell, topologicalCell } from '../support/lead-cases.js';
import { broadened } from '../support/oracle.js';
import { generator, rescaled } from '../support/random-systems.js';
import { bond, chainCell, dense, leadOf, squareCell, wire, zigzagCell } from '../support/systems.js';

/** Runs a check for every lead method that has modes. */
function awkward(title, check) {
  for (const leadMethod of ['auto', 'schur', 'svd']) {
    test(`${title} (${leadMethod})`, (t) =>
      check(t, (system, energy) => prepareTransport({ system, leadMethod, outputs: ['dos'] }).solve(energy)));
  }
}

function transmits(t, result, expected, tolerance = 1e-8) {
  t.deepEqual(result.channels, [expected, expected], `E = ${result.energy}`);
  near(
    t,
    result.transmission,
    [
      [0, expected],
      [expected, 0],
    ],
    tolerance,
    `E = ${result.energy}`,
  );
}

const withSites = (system, count, entries) => ({
  ...system,
  device: { size: system.device.size + count, h: [...system.device.h, ...entries] },
});
const chainDos = (sites, energy) => sites / (Math.PI * Math.sqrt(4 - energy ** 2));

awkward('band edges are closed, and open 1e-9 inside', (t, solve) => {
  for (const edge of [-2, 2]) {
    for (const [inside, open] of [
      [0, 0],
      [-1e-9, 0],
      [1e-9, 1],
      [1e-12, 1],
    ])
      transmits(t, solve(wire(chainCell, 3), edge - Math.sign(edge) * inside), open);
  }
  const strip = wire(squareCell(5), 4);
  // The subbands open at 2 - 2 cos(nπ/6).
  for (const [edge, below] of [
    [1, 1],
    [2, 2],
    [3, 3],
  ]) {
    for (const [shift, open] of [
      [0, below],
      [-1e-9, below],
      [1e-9, below + 1],
    ])
      transmits(t, solve(strip, edge + shift), open);
  }
});

awkward('band edges of a lead that does not separate', (t, solve) => {
  // Its bands are ±|0.5 + e^{ik}|.
  const dimers = wire(topologicalCell, 3);
  for (const [edge, inward] of [
    [0.5, 1],
    [1.5, -1],
    [-0.5, -1],
  ]) {
    for (const [inside, open] of [
      [0, 0],
      [-1e-9, 0],
      [1e-9, 1],
    ])
      transmits(t, solve(dimers, edge + inward * inside), open);
  }
});

awkward('an impurity 1e-9 inside a band edge', (t, solve) => {
  const energy = 2 - 1e-9;
  const speed = (2 - energy) * (2 + energy);
  near(t, solve(wire(chainCell, 1, [[0, 0, 5e-5, 0]]), energy).transmission[1][0], speed / (speed + 25e-10), 1e-6);
});

awkward('flat bands carry nothing', (t, solve) => {
  // A cross-stitch chain has the bands -4 cos k and 0.
  const stitched = {
    h0: dense([
      [0, 0],
      [0, 0],
    ]),
    h1: dense([
      [-1, -1],
      [-1, -1],
    ]),
  };
  const result = solve(wire(stitched, 3), 0);
  transmits(t, result, 1);
  near(t, result.dos, 3 / (4 * Math.PI), 1e-7);
  t.true(result.fallbacks.includes('energy-shift') && Math.abs(result.energyShift) > 0);
  // The flat band of a stub lattice lies in a gap.
  const stub = {
    h0: dense([
      [0, -1, -1],
      [-1, 0, 0],
      [-1, 0, 0],
    ]),
    h1: dense([
      [0, 0, 0],
      [-1, 0, 0],
      [0, 0, 0],
    ]),
  };
  transmits(t, solve(wire(stub, 2), 0), 0);
  // That of the nanotube meets the edge of a seventh band, which is closed there.
  transmits(t, solve(wire(nanotubeCell, 2), 1), 6, 1e-7);
});

awkward('the centre of a zigzag ribbon, where the edge band is flat to high order', (t, solve) => {
  for (const chains of [2, 4, 10]) transmits(t, solve(wire(zigzagCell(chains), 3), 1e-7), 1, 1e-7);
  for (const chains of [4, 10]) transmits(t, solve(wire(zigzagCell(chains), 3), 0), 1, 1e-6);
});

awkward('degenerate crossings', (t, solve) => {
  const u = orthonormalised(generator(4).matrix(2, 2, 1, true));
  const turned = { h0: multiply(adjoint(u), doubledChainCell.h0, u), h1: multiply(adjoint(u), doubledChainCell.h1, u) };
  for (const cell of [doubledChainCell, turned]) {
    for (const energy of [0, 1e-12, 1e-9, -1e-7, 1e-5]) {
      const result = solve(wire(cell, 2), energy);
      transmits(t, result, 1);
      near(t, result.dos, chainDos(4, energy), 1e-7);
    }
  }
  near(t, solve(wire(doubledChainCell, 1, [[0, 0, 1, 0]]), 0).transmission[1][0], 4 / 5, 1e-12);
});

awkward('no open channel, also at a bound state', (t, solve) => {
  for (const energy of [Math.sqrt(13), 50, -1e6]) {
    const result = solve(wire(chainCell, 1, [[0, 0, 3, 0]]), energy);
    transmits(t, result, 0);
    t.is(result.dos, 0);
  }
});

awkward('a coupled level of the closed device', (t, solve) => {
  for (const energy of [0, Math.SQRT2]) transmits(t, solve(wire(chainCell, 3), energy), 1, 1e-12);
  // A side site at resonance blocks the wire.
  near(
    t,
    solve(withSites(wire(chainCell, 3), 1, [[3, 3, 0.3, 0], ...bond(1, 3, 0.4)]), 0.3).transmission[1][0],
    0,
    1e-12,
  );
});

awkward('a dark level adds nothing to the DOS', (t, solve) => {
  // Two equal side sites have an odd state that no wave reaches. The even one acts as a single site.
  const base = wire(chainCell, 3);
  for (const [a, b] of [
    [0.3, 0.4],
    [0.5, 0.5],
  ]) {
    const pair = withSites(base, 2, [[3, 3, 0.3, 0], [4, 4, 0.3, 0], ...bond(1, 3, a), ...bond(1, 4, b)]);
    const single = withSites(base, 1, [[3, 3, 0.3, 0], ...bond(1, 3, Math.hypot(a, b))]);
    for (const energy of [0.3, 0.3 + 1e-15, 0.3 + 1e-12]) {
      const [obtained, expected] = [solve(pair, energy), solve(single, energy)];
      near(t, [obtained.transmission, obtained.dos], [expected.transmission, expected.dos], 1e-8);
    }
  }
});

awkward('a bound state that reaches into a lead', (t, solve) => {
  // Only the first chain is open. An impurity on the second binds a state at E = 5 - √13, in a mixed basis.
  const u = orthonormalised(
    dense([
      [1, 2],
      [2, -1.3],
    ]),
  );
  const turn = (rows) => multiply(adjoint(u), dense(rows), u);
  const impurity = leadOf({
    h0: turn([
      [0, 0],
      [0, -3],
    ]),
    h1: u,
  }).h0;
  const result = solve(
    wire(
      {
        h0: turn([
          [0, 0],
          [0, 5],
        ]),
        h1: dense([
          [-1, 0],
          [0, -1],
        ]),
      },
      1,
      impurity,
    ),
    5 - Math.sqrt(13),
  );
  transmits(t, result, 1);
  near(t, result.dos, chainDos(1, result.energy), 1e-8);
});

awkward('a resonance of width 1e-12 is not taken for a dark level', (t, solve) => {
  const { device, leads } = wire(chainCell, 1);
  const weak = { device, leads: leads.map((lead) => ({ ...lead, coupling: [[0, 0, 1e-6, 0]] })) };
  const result = solve(weak, 0);
  transmits(t, result, 1);
  near(t, result.dos * 2e-12 * Math.PI, 1, 1e-8);
});

awkward('a disconnected island', (t, solve) => {
  const system = withSites(wire(chainCell, 3), 3, bond(3, 4, 0.5));
  for (const energy of [0, 0.5, 0.2]) {
    const result = solve(system, energy);
    transmits(t, result, 1);
    near(t, result.dos, chainDos(3, energy), 1e-9);
  }
});

awkward('a lead with an end state', (t, solve) => {
  // The dimer chain is gapped at E = 0, and its end state blocks the site that it is attached to.
  const { device, leads } = wire(chainCell, 3);
  const result = solve({ device, leads: [...leads, { ...leadOf(topologicalCell), coupling: [[1, 0, 0.7, 0]] }] }, 0);
  near(
    t,
    result.transmission,
    [
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 0],
    ],
    1e-10,
  );
  t.true(result.fallbacks.includes('lead 2: bordered'));
});

awkward('superconducting leads', (t, solve) => {
  const gap = 0.01;
  const normal = (sign, row) => ({ size: 1, h0: [], h1: [[0, 0, sign, 0]], coupling: [[row, 0, sign, 0]] });
  const hopping = [
    [0, 0, -1, 0],
    [1, 1, 1, 0],
  ];
  const system = {
    device: { size: 2, h: [] },
    leads: [
      normal(-1, 0),
      normal(1, 1),
      { size: 2, h0: bond(0, 1, 0.6 * gap, 0.8 * gap), h1: hopping, coupling: hopping },
    ],
  };
  // Blonder, Tinkham and Klapwijk without a barrier, which holds up to (Δ / t)².
  for (const ratio of [0, 0.5, 1, 2]) {
    const { channels, transmission, unitarityDefect } = solve(system, ratio * gap);
    t.deepEqual(channels, [1, 1, ratio > 1 ? 2 : 0]);
    near(t, transmission[1][0], ratio > 1 ? (ratio - Math.sqrt(ratio ** 2 - 1)) ** 2 : 1, gap ** 2);
    t.true(unitarityDefect < 1e-10);
  }
});

awkward('units from 1e-19 to 1e6', (t, solve) => {
  const island = withSites(wire(chainCell, 3), 1, []);
  for (const [system, energy] of [
    [wire(zigzagCell(3), 2, [[2, 2, 0.7, 0]]), 0.4],
    [wire(squareCell(5), 2), 2],
    [island, 0],
    [wire(nanotubeCell), 1],
    [broadened(island, 1e-3, 1e-4), 0],
  ]) {
    const expected = solve(system, energy);
    for (const unit of [1.602e-19, 1e-6, 1e6]) {
      const result = solve(rescaled(system, unit), energy * unit);
      t.deepEqual(result.channels, expected.channels);
      near(t, [result.transmission, (result.dos * unit) / expected.dos], [expected.transmission, 1], 1e-6);
    }
  }
});

awkward('a hard wall and deep tunnelling', (t, solve) => {
  near(t, solve(wire(chainCell, 3, [[1, 1, 1e12, 0]]), 0).transmission[1][0] / 4e-24, 1, 1e-9);
  const barrier = (length) =>
    solve(
      wire(
        chainCell,
        length,
        Array.from({ length }, (_, i) => [i, i, 2.5, 0]),
      ),
      0,
    ).transmission[1][0];
  near(t, barrier(101) / barrier(100), 0.25, 1e-9);
});

awkward('where no answer exists, the point fails with its cause', (t, solve) => {
  // The edge band of a wide zigzag ribbon is so flat that an impurity scatters differently on its two sides.
  const error = t.throws(
    () =>
      solve(
        wire(zigzagCell(20), 2, [
          [0, 0, 1e-7, 0],
          [39, 39, 1e-7, 0],
        ]),
        0,
      ),
    { name: 'GreenwaveError' },
  );
  t.true(['SINGULAR_LEAD', 'INACCURATE'].includes(error.code));
  t.regex(error.message, /^energy 0, lead 0: /);
});
