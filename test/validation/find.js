// Li and Darve's FIND. Values without a closed form come from a NumPy prototype.
import { greenEntries, prepareTransport } from 'greenwave';
import { inverse, multiply, timesAdjoint } from '#dist/linalg/dense.js';
import { entry, range, tabulate } from '#dist/linalg/matrix.js';
import { Find } from '#dist/linalg/selected-inverse.js';
import { SparseBuilder, toDense } from '#dist/linalg/sparse.js';
import { denseOf } from '../support/oracle.js';
import { generator } from '../support/random-systems.js';
import { bond, entriesOf, leadOf, squareCell } from '../support/systems.js';
import { difference } from '../support/validation.js';

const site = (width, x, y) => (y - 1) * width + x - 1;

/** Sites x = 1..width across and y = 1..length along, between leads without a field. */
function strip(width, length, flux, roughness) {
  const h = [];
  for (const y of range(length, 1)) {
    for (const x of range(width, 1)) {
      const p = site(width, x, y);
      h.push([p, p, 4 + roughness * Math.cos(1.7 * x + 0.9 * y * y), 0]);
      if (x < width) h.push(...bond(p, p + 1, -1));
      if (y < length) h.push(...bond(p, p + width, -Math.cos(flux * x), -Math.sin(flux * x)));
    }
  }
  const leads = [1, length].map((y) => ({
    ...leadOf(squareCell(width)),
    coupling: range(width).map((x) => [site(width, x + 1, y), x, -1, 0]),
  }));
  return { device: { size: width * length, h }, leads };
}

/** E - H - Σ, and iΓ of the first lead, with the self-energy in closed form. */
function closedForm({ device, leads }, energy) {
  const width = leads[0].size;
  const chi = (x, n) => Math.sqrt(2 / (width + 1)) * Math.sin((Math.PI * (x + 1) * n) / (width + 1));
  const lambdas = range(width, 1).map((n) => {
    const c = 2 - Math.cos((Math.PI * n) / (width + 1)) - energy / 2;
    return Math.abs(c) <= 1 ? [c, Math.sqrt(1 - c * c)] : [c - Math.sign(c) * Math.sqrt(c * c - 1), 0];
  });
  const minusSigma = entriesOf(
    tabulate(width, width, (i, j) =>
      [0, 1].map((part) => lambdas.reduce((sum, lambda, n) => sum + chi(i, n + 1) * chi(j, n + 1) * lambda[part], 0)),
    ),
  );
  const builder = new SparseBuilder();
  for (const [i, j, re, im] of device.h) builder.add(i, j, (i === j ? energy : 0) - re, -im);
  for (const offset of [0, device.size - width])
    for (const [i, j, re, im] of minusSigma) builder.add(offset + i, offset + j, re, im);
  return {
    a: builder.build(device.size),
    sigma: minusSigma.map(([i, j, , im]) => [i, j, 0, 2 * im]),
    contacts: [range(width), range(width, device.size - width)],
  };
}

const traceOf = (entries) =>
  entries.filter(([i, j]) => i === j).reduce((sum, [, , re, im]) => [sum[0] + re, sum[1] + im], [0, 0]);
const gapTo = (entries, matrix) =>
  difference(
    entries.map(([, , re, im]) => [re, im]),
    entries.map(([i, j]) => entry(matrix, i, j)),
  );

function againstDense(expect, label, system, energy, extra = []) {
  const { a, sigma } = closedForm(system, energy);
  const green = inverse(toDense(a));
  const lesser = timesAdjoint(multiply(green, denseOf([...sigma, ...extra], a.rows)), green);
  for (const method of ['find', 'recursive']) {
    const result = greenEntries({ system, energy, method, occupations: [1, 0], sigmaLesser: extra });
    expect.near(
      `${label}, ${method}: G^r and G^< against a dense inverse`,
      [gapTo(result.retarded, green), gapTo(result.lesser, lesser)],
      [0, 0],
      1e-12,
    );
  }
}

function currents(system, lesser) {
  const width = system.leads[0].size;
  const values = new Map(lesser.map(([i, j, ...value]) => [`${i},${j}`, value]));
  const cuts = new Array(system.device.size / width - 1).fill(0);
  for (const [p, q, re, im] of system.device.h.filter(([i, j]) => j === i + width)) {
    const [x, y] = values.get(`${q},${p}`);
    cuts[Math.floor(p / width)] += 2 * (re * x - im * y);
  }
  return cuts;
}

/** A matrix with no symmetry on the bonds of some sites, and a general Σ on the same pattern. */
function graphCheck(expect, label, sites, bonded) {
  const random = generator(sites.length);
  const [a, sigma] = [new SparseBuilder(), new SparseBuilder()];
  sites.forEach((p, i) => {
    sites.forEach((q, j) => {
      if (i !== j && !bonded(p, q)) return;
      a.add(i, j, i === j ? 1.1 + random.uniform() : 1, i === j ? 0.2 : 0.2 * random.uniform());
      sigma.add(i, j, random.uniform(), random.uniform());
    });
  });
  const [matrix, source] = [a.build(sites.length), sigma.build(sites.length)];
  const find = new Find(matrix, []);
  const { retarded, lesser } = find.entries(matrix, 1, source.data);
  find.dispose();
  const green = inverse(toDense(matrix));
  const gaps = [
    gapTo(entriesOf({ ...matrix, data: retarded }), green),
    gapTo(entriesOf({ ...matrix, data: lesser }), timesAdjoint(multiply(green, toDense(source)), green)),
  ];
  expect.near(`${label}: G^r and G^< against a dense inverse`, gaps, [0, 0], 1e-12);
}

const rough = strip(12, 17, 0.1, 0.5);

export const checks = [
  {
    name: '1. a 12 x 17 device with no symmetry',
    run(expect) {
      againstDense(expect, '12 x 17', rough, 1.1);
      const { retarded, lesser } = greenEntries({ system: rough, energy: 1.1, occupations: [1, 0] });
      expect.relative('tr G^r', traceOf(retarded), [-59.539749278501, -57.157601511113], 1e-9);
      expect.relative('tr G^<', traceOf(lesser), [0, 61.218163515298], 1e-9);
      const [p, q] = [site(12, 6, 9), site(12, 6, 10)];
      const at = (entries, row, col) => entries.find(([i, j]) => i === row && j === col).slice(2);
      expect.near('G^r_pq', at(retarded, p, q), [0.078428905487, -0.249805907054], 1e-9);
      expect.near('G^r_qp', at(retarded, q, p), [-0.163888564528, -0.11487609037], 1e-9);
      expect.near('G^<_pq', at(lesser, p, q), [-0.03447605638, 0.24482494078], 1e-9);
    },
  },
  {
    name: '2. the current through every cut',
    run(expect) {
      const { lesser } = greenEntries({ system: rough, energy: 1.1, occupations: [1, 0] });
      expect.near('16 cuts', currents(rough, lesser), new Array(16).fill(3.126229542214), 1e-9);
      expect.near('T', prepareTransport({ system: rough }).solve(1.1).transmission[1][0], 3.126229542214, 1e-9);
    },
  },
  {
    name: '3. small pivots',
    run(expect) {
      const clean = strip(16, 16, 0, 0);
      for (const [energy, open, value] of [
        [2, 8, [-62.671389161501, -81.434300303062]],
        [4, 16, [0, -256.136717965866]],
      ]) {
        const { retarded, lesser } = greenEntries({ system: clean, energy, occupations: [1, 0] });
        expect.relative(`E = ${energy}: tr G^r`, traceOf(retarded), value, 1e-9);
        expect.near(`E = ${energy}: T`, currents(clean, lesser), new Array(15).fill(open), 1e-9);
      }
      const { retarded } = greenEntries({ system: clean, energy: 2 + 1e-8 });
      expect.near(
        'E = 2 + 1e-8 against a dense inverse',
        gapTo(retarded, inverse(toDense(closedForm(clean, 2 + 1e-8).a))),
        0,
        1e-11,
      );
    },
  },
  {
    name: '4. 256 x 256',
    slow: true,
    run(expect) {
      const clean = strip(256, 256, 0, 0);
      const { retarded, lesser } = greenEntries({ system: clean, energy: 1.1, occupations: [1, 0] });
      expect.relative('tr G^r', traceOf(retarded), [-18768.644901819, -19076.131471433], 1e-8);
      expect.relative('tr G^<', traceOf(lesser), [0, 19076.131471433], 1e-8);
      expect.near('T', currents(clean, lesser), new Array(255).fill(90), 1e-8);
    },
  },
  {
    name: '5. a general Σ^<, and equilibrium',
    run(expect) {
      const random = generator(3);
      againstDense(
        expect,
        'Σ on every bond and beyond',
        rough,
        1.1,
        [...rough.device.h, [3, 150]].map(([i, j]) => [i, j, random.uniform(), random.uniform()]),
      );
      const { retarded, lesser } = greenEntries({ system: rough, energy: 1.1, occupations: [1, 1] });
      const green = denseOf(retarded, rough.device.size);
      const expected = lesser.map(([i, j]) => [
        entry(green, j, i)[0] - entry(green, i, j)[0],
        -entry(green, j, i)[1] - entry(green, i, j)[1],
      ]);
      expect.near(
        'G^< = G^r† - G^r',
        difference(
          lesser.map((item) => item.slice(2)),
          expected,
        ),
        0,
        1e-12,
      );
    },
  },
  {
    name: '6. the operation count grows as N³',
    run(expect) {
      const [small, large] = [64, 128].map((n) => {
        const { a, contacts } = closedForm(strip(n, n, 0.1, 0.5), 1.1);
        const find = new Find(a, contacts);
        const { multiplications } = find.entries(a, 1);
        find.dispose();
        return multiplications;
      });
      expect.below('growth from N = 64 to 128', large / small, 11);
      expect.below(
        "multiplications / N³ at N = 128, against the paper's count without its savings",
        large / 128 ** 3,
        457,
      );
    },
  },
  {
    name: '7. other shapes',
    run(expect) {
      const grid = (...sizes) =>
        sizes.reduce((points, size) => points.flatMap((point) => range(size).map((x) => [...point, x])), [[]]);
      const adjacent = (p, q) => p.reduce((sum, x, axis) => sum + Math.abs(x - q[axis]), 0) === 1;
      graphCheck(
        expect,
        'L with a hole',
        grid(18, 18).filter(([x, y]) => (x < 9 || y < 9) && Math.hypot(x - 4, y - 4) > 2),
        adjacent,
      );
      graphCheck(
        expect,
        'honeycomb flake',
        grid(20, 12).filter(([x, y]) => Math.hypot((x - 10) / 10, (y - 6) / 6) < 1),
        (p, q) => adjacent(p, q) && (p[1] === q[1] || (p[0] + Math.min(p[1], q[1])) % 2 === 0),
      );
      graphCheck(expect, 'block', grid(6, 5, 7), adjacent);
    },
  },
];
