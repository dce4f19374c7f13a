// Novakovic, Akis and Knezevic's curved ribbons. Values without a closed form come from a NumPy prototype.
import { buildRibbon, prepareTransport } from 'greenwave';
import { conj, phase } from '#dist/linalg/complex.js';
import { multiply } from '#dist/linalg/dense.js';
import { hermitianEigenvalues } from '#dist/linalg/eigen.js';
import { accumulate, entry, maxAbs, pickRows, range, subtract, tabulate, zeros } from '#dist/linalg/matrix.js';
import { locate, sparseTimes } from '#dist/linalg/sparse.js';
import { meshOf } from '#dist/model/curved/mesh.js';
import { membersOf } from '#dist/model/families.js';
import { bandEnergies } from '#dist/transport/band-edges.js';
import { Scatterer } from '#dist/transport/scatterer.js';
import { scatter } from '#dist/transport/scattering.js';
import { TransferMatrixSolver } from '#dist/transport/transfer-matrix-solver.js';

const { PI, sin, cos } = Math;
const mass = 0.067;
/** ħ²/2m in meV nm², and e/ħ in 1/(T nm²). */
const C = 568.654;
const CHARGE = 1.519267e-3;
const RADIUS = 40;

function solve(system, energy = 8, parameters = undefined, outputs = []) {
  const prepared = prepareTransport({ system, outputs });
  const result = prepared.solve(energy, { parameters });
  prepared.dispose();
  return result;
}
const through = (...args) => solve(...args).transmission[1][0];
const thresholds = (system, parameters) => bandEnergies(membersOf(system)({ parameters }).leads[0].cell, 0);

/** Half a turn of radius 10 nm, with two straight slices at each end. */
function bend(slices) {
  const step = (10 * PI) / slices;
  const angle = 'max(0, min(pi, u / 10))';
  return buildRibbon({
    surface: { map: [`10 * sin(${angle}) + min(u, 0) - max(u - 10 * pi, 0)`, 'v', `10 * cos(${angle})`] },
    u: range(slices + 5, -2).map((n) => n * step),
    v: { from: 0, to: 20, count: 5 },
    mass,
  });
}

/** The field lies along x for the paper's Fig. 4, and along y for its Fig. 3. */
function helix(tesla, settings = {}, points = 252, width = 83) {
  const turn = 2 * PI * RADIUS;
  return buildRibbon({
    surface: { helix: { radius: RADIUS, pitch: turn, width: (width * turn) / points } },
    u: { from: 0, to: turn, count: points + 1 },
    v: { from: -PI, to: PI, count: points + 1 },
    closed: true,
    mass,
    parameters: { Bx: 0, By: 0 },
    field: { tesla, ...settings },
  });
}

const torus = (across = 83, along = 570) =>
  buildRibbon({
    surface: { torus: { majorRadius: 200, minorRadius: RADIUS } },
    u: { from: 0, to: PI, count: along + 1 },
    v: { from: -PI / 3, to: PI / 3, count: across + 2 },
    mass,
    parameters: { Bx: 0, Bz: 0 },
    field: { tesla: ['Bx', 0, 'Bz'] },
  });

const HELIX_TABLE = [
  [{}, 3, [1.957151, 1.957151, 1.957151]],
  [{ By: 2 }, 3, [1.976755, 1.975379, 1.967721]],
  [{ By: 4.5 }, 3, [0.964892, 0.961285, 0.000006]],
  [{ Bx: 2.4 }, 2, [1.517242, 1.521558, 1.649271]],
  [{ Bx: 4.5 }, 1, [0.918957, 0.929477, 0.810547]],
];
const SCHEMES = [{}, { scheme: 'finite-difference' }, { scheme: 'finite-difference', gauge: 'lead' }];

export const checks = [
  {
    name: '1. a bend is a square well',
    run(expect) {
      const [depth, length] = [C / 400, 10 * PI];
      const excesses = [0.05, 0.2, 1];
      const exact = excesses.map(
        (e) => 1 / (1 + (depth * sin(Math.sqrt((e + depth) / C) * length)) ** 2 / (4 * e * (e + depth))),
      );
      expect.near('the closed form', exact, [0.127202, 0.393677, 0.858909], 2e-6);
      const [coarse, fine] = [64, 128]
        .map(bend)
        .map((system) => excesses.map((e) => through(system, thresholds(system)[0] + e)));
      expect.near('T with 128 slices', fine, exact, 1e-4);
      expect.near('the error falls by', (coarse[2] - exact[2]) / (fine[2] - exact[2]), 4, 0.2);
    },
  },
  {
    name: '2. the levels of a sphere on an uneven grid',
    run(expect) {
      const [rings, width] = [48, 96];
      const angles = range(rings + 2, -1).map(
        (n) => PI * ((n + 0.5) / rings + 0.1 * sin((2 * PI * (n + 0.5)) / rings)),
      );
      const { links, areas, anisotropy } = meshOf({
        map: (u, v) => [sin(u) * cos(v), sin(u) * sin(v), cos(u)],
        u: angles,
        v: range(width + 1).map((m) => (2 * PI * m) / width),
        closed: true,
        width,
        open: Uint8Array.from(range((rings + 2) * width), (node) => node >= width && node < (rings + 1) * width),
      });
      // Each angular momentum m is a problem on one meridian.
      const levels = range(7, -3).flatMap((m) => {
        const h = zeros(rings + 2);
        for (const { a, b, weight } of links.filter((link) => link.a % width === 0)) {
          const step = tabulate(rings + 2, 1, (n) => {
            const [re, im] = n === Math.floor(b / width) ? phase((2 * PI * m * (b % width)) / width) : [0, 0];
            return [re - Number(n === a / width), im];
          });
          accumulate(
            h,
            multiply(
              step,
              tabulate(1, rings + 2, (_, n) => conj(entry(step, n, 0))),
            ),
            weight,
          );
        }
        const inner = tabulate(rings, rings, (i, j) => entry(h, i + 1, j + 1));
        return [
          ...hermitianEigenvalues(
            inner,
            tabulate(rings, rings, (i, j) => (i === j ? areas[(i + 1) * width] : 0)),
          ),
        ];
      });
      const lowest = levels.sort((a, b) => a - b).slice(0, 10);
      expect.near('l = 0', lowest[0], 0, 1e-9);
      expect.near(
        'l = 1 and 2, over l(l + 1)',
        lowest.slice(1, 9).map((level, i) => level / (i < 3 ? 2 : 6)),
        range(8).fill(1),
        0.006,
      );
      expect.above('the next level', lowest[9], 11);
      expect.near('the geometric potential', Math.max(...anisotropy.map(Math.abs)), 0, 1e-6);
    },
  },
  {
    name: '3. a closed tube in an axial field',
    run(expect) {
      const unit = 0.822765;
      for (const scheme of ['peierls', 'finite-difference']) {
        const tube = buildRibbon({
          surface: { cylinder: { radius: RADIUS } },
          u: [0, 1, 2.5, 3.5],
          v: { from: 0, to: '2 * pi', count: 127 },
          closed: true,
          mass,
          parameters: { B: 0 },
          field: { tesla: [0, 0, 'B'], scheme },
        });
        for (const [flux, open] of [
          [0, 9],
          [0.5, 10],
        ]) {
          const exact = range(9, -4).map((l) => (C / RADIUS ** 2) * ((l - flux) ** 2 - 0.25));
          expect.relative(
            `${scheme}: thresholds at ${flux} B₀`,
            thresholds(tube, { B: flux * unit }).slice(0, 7),
            exact.sort((a, b) => a - b).slice(0, 7),
            0.003,
          );
          // The uneven slices reflect a little.
          expect.near(`${scheme}: T at ${flux} B₀`, through(tube, 8, { B: flux * unit }), open, 1e-5);
        }
      }
    },
  },
  {
    name: '4. the helix, with Peierls phases',
    run(expect) {
      const system = helix(['Bx', 'By', 0]);
      expect.near(
        'thresholds over the continuum',
        [0.711, 3.11, 7.108, 12.706].map((exact, i) => thresholds(system)[i] / exact),
        [1, 1, 1, 1],
        0.003,
      );
      for (const [field, modes, [expected]] of HELIX_TABLE) {
        const { channels, transmission } = solve(system, 8, field);
        expect.near(
          `modes and T at ${JSON.stringify(field)}`,
          [channels[0], transmission[1][0]],
          [modes, expected],
          1e-4,
        );
      }
    },
  },
  {
    name: '4. the helix, with finite differences in two gauges',
    slow: true,
    run(expect) {
      for (const column of [1, 2]) {
        const system = helix(['Bx', 'By', 0], SCHEMES[column]);
        for (const [field, , expected] of HELIX_TABLE)
          expect.near(
            `${JSON.stringify({ ...SCHEMES[column], ...field })}`,
            through(system, 8, field),
            expected[column],
            1e-4,
          );
      }
    },
  },
  {
    name: '4. the barrier of finite differences goes on a finer grid',
    slow: true,
    run(expect) {
      expect.near('Peierls', through(helix([0, 4.5, 0], {}, 504, 167)), 0.9642, 1e-4);
      expect.near('finite differences', through(helix([0, 4.5, 0], SCHEMES[2], 504, 167)), 0.998, 1e-3);
    },
  },
  {
    name: '5. half a torus in a field in its plane',
    slow: true,
    run(expect) {
      const system = torus();
      const results = range(5).map((Bx) => solve(system, 8, { Bx }));
      expect.equal(
        'modes',
        results.map(({ channels }) => channels[0]),
        [3, 3, 2, 2, 1],
      );
      expect.near(
        'T',
        results.map(({ transmission }) => transmission[1][0]),
        [3, 2.996, 2, 1.999, 0.956],
        0.01,
      );
      // The zero is a few mT wide, so it is found by a search for the least T.
      let [best, least] = [4.44, 1];
      for (let step = 0.03; step > 2e-4; step /= 2) {
        for (const Bx of [best - step, best + step]) {
          const T = through(system, 8, { Bx });
          if (T < least) [best, least] = [Bx, T];
        }
      }
      expect.below('the least T', least, 1e-4);
      expect.near('its field', best, 4.44, 0.03);
    },
  },
  {
    name: '6. the same torus in a field along its axis',
    slow: true,
    run: (expect) => expect.near('T at 5 T', through(torus(), 8, { Bz: 5 }), 2.9998, 0.001),
  },
  {
    name: '6. the phases round each cell add up to its flux',
    run(expect) {
      const [across, along] = [15, 40];
      const { h } = membersOf(torus(across, along))({ parameters: { Bz: 0.05 } });
      const angle = (to, from) => Math.atan2(-h.data[2 * locate(h, to, from) + 1], -h.data[2 * locate(h, to, from)]);
      const rho = (m) => 200 + RADIUS * cos((PI / 3) * ((2 * (m + 1)) / (across + 1) - 1));
      const cells = range(along).flatMap((n) => range(across - 1).map((m) => [n * across + m, m]));
      expect.near(
        'phases',
        cells.map(
          ([a]) =>
            angle(a + across, a) + angle(a + across + 1, a + across) + angle(a + 1, a + across + 1) + angle(a, a + 1),
        ),
        cells.map(([, m]) => (-CHARGE * 0.05 * (rho(m) ** 2 - rho(m + 1) ** 2) * PI) / (2 * along)),
        1e-8,
      );
    },
  },
  {
    name: '7. invariants, and the transfer matrix against the general solver',
    run(expect) {
      const field = [1.1, 2, 0.7];
      const system = helix(field, {}, 64, 21);
      const { channels, transmission, currents, bonds } = solve(system, 8, undefined, ['currents']);
      const T = transmission[1][0];
      expect.near('T + R', T + transmission[0][0], channels[0], 1e-9);
      expect.near(
        'T(-B)',
        through(
          helix(
            field.map((part) => -part),
            {},
            64,
            21,
          ),
        ),
        T,
        1e-9,
      );
      expect.near('T in another gauge', through(helix(field, { gauge: 'lead' }, 64, 21)), T, 1e-9);
      const cuts = range(64).fill(0);
      for (const [i, [from, to]] of bonds.entries())
        if (Math.floor(to / 21) > Math.floor(from / 21)) cuts[Math.floor(from / 21)] += currents[0][i];
      expect.near('the current on each cut', cuts, range(64).fill(T), 1e-9);

      const scatterer = new Scatterer(membersOf(system)({}), { solver: 'sparse-lu' });
      const general = scatterer.solve(8, true);
      const { device, equation, sources } = general;
      const swept = scatter(general, new TransferMatrixSolver(device.layout).factor(equation));
      expect.near('t and r', swept.matrix.data, general.matrix.data, 1e-9);
      const waves = swept.factorisation.waves(sources);
      expect.near('the waves', maxAbs(subtract(waves, general.factorisation.waves(sources))), 0, 1e-9);
      const inside = range(waves.rows - 42, 21);
      expect.near(
        "Schrödinger's equation",
        maxAbs(pickRows(sparseTimes({ ...device.h, data: equation.values }, waves), inside)),
        0,
        1e-9,
      );
      expect.near("the Green's function", swept.factorisation.inverse(), general.factorisation.inverse(), 1e-9);
      scatterer.dispose();
    },
  },
  {
    name: 'oblique and uneven coordinates describe the same ribbon',
    run(expect) {
      // The slices lean in the middle of a strip that a smooth barrier crosses.
      const strip = (lean, count) =>
        buildRibbon({
          surface: { map: [`u + ${lean} * v * exp(-(u / 25)^2)`, 'v', 0] },
          u: range(4 * count + 1, -2 * count).map((n) => (100 * Math.sinh(n / (2 * count))) / Math.sinh(1)),
          v: { from: -15, to: 15, count: count + 1 },
          mass,
          potential: '6 * exp(-(x / 10)^2)',
          field: { tesla: [0, 0, 2] },
        });
      const [coarse, fine] = [16, 32].map((count) => through(strip(0.8, count), 11) - through(strip(0, count), 11));
      expect.near('T, less that on straight lines', fine, 0, 2e-3);
      expect.near('the difference falls by', coarse / fine, 4, 0.3);
    },
  },
];
