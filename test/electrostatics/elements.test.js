import { readFileSync } from 'node:fs';
import { inflateSync } from 'node:zlib';
import test from 'ava';
import { runJob } from 'greenwave';
import { touch } from '#dist/electrostatics/fem/box.js';
import { loadOfCharges } from '#dist/electrostatics/fem/fixed-charges.js';
import { Octree } from '#dist/electrostatics/fem/octree.js';
import { ElementPoisson } from '#dist/electrostatics/fem/poisson.js';
import { ElementSpace } from '#dist/electrostatics/fem/space.js';
import { HARTREE } from '#dist/model/units.js';
import { cube, electrostatics, gradedTree, inBohr } from '../support/elements.js';
import { near, scratch } from '../support/helpers.js';

const gaussian = { charge: 1, center: [0, 0, 0], width: 1 };
const slab = (from, to) => [null, null, [from, to]];
const crowded = inBohr({
  box: cube(60),
  walls: 0,
  charges: [gaussian],
  dielectrics: [{ box: slab(-3.01, -3), permittivity: 80 }],
  electrodes: [
    {
      box: [
        [7, null],
        [-10, 10],
        [-3, 20],
      ],
      potential: 0,
    },
  ],
});

function requireBalanced(t, tree) {
  const leaves = tree.leaves();
  t.false(leaves.some((a) => leaves.some((b) => a.level > b.level + 1 && touch(a.box, b.box))));
  const volume = leaves.reduce((sum, { box }) => sum + (box[1] - box[0]) * (box[3] - box[2]) * (box[5] - box[4]), 0);
  near(t, volume, 60 ** 3, 1e-6);
}

test('the octree stays balanced as it is refined and coarsened, and thaws as it was frozen', (t) => {
  const tree = gradedTree(crowded, [1, 2, 3], 100, 0.005);
  requireBalanced(t, tree);
  const boxes = (of) => of.leaves().map(({ box }) => box);
  t.deepEqual(boxes(Octree.thaw(tree.freeze())), boxes(tree));
  const finest = tree.locate(1, 2, 3);
  t.true(tree.coarsen(tree.cells().filter((cell) => cell !== finest.parent)) > 0);
  t.is(tree.locate(1, 2, 3), finest);
  requireBalanced(t, tree);
  tree.coarsen(tree.cells());
  t.is(tree.leaves().length, 2 * 3 * 4);
});

test('the iterations hardly grow with the mesh or the degree, though a layer is 6000 times wider than thick', (t) => {
  const counts = [
    [1, 4],
    [1, 0.5],
    [2, 4],
    [2, 1],
    [5, 8],
  ].map(([degree, share]) => {
    const space = new ElementSpace(gradedTree(crowded, [0, 0, 0], share, 1), crowded, degree);
    space.solve({ load: loadOfCharges(space, crowded.charges) }, 1e-8);
    space.dispose();
    return space.iterations;
  });
  t.true(
    counts.every((count) => count > 3 && count < 40),
    `${counts}`,
  );
});

test('as a Poisson solver it gives the energy of a Gaussian, and is symmetric', (t) => {
  const environment = inBohr({ box: cube(200), walls: 0, charges: [gaussian] });
  const space = new ElementSpace(gradedTree(environment, [0, 0, 0], 2, 1), environment, 3);
  const poisson = new ElementPoisson(space, { order: 6, tolerance: 1e-10 });
  const { points, weights } = poisson;
  const [a, b] = [0, 0.7].map((shift) =>
    weights.map((_, p) => {
      const square = (points[3 * p] - shift) ** 2 + points[3 * p + 1] ** 2 + points[3 * p + 2] ** 2;
      return Math.exp(-square / 2) / (2 * Math.PI) ** 1.5;
    }),
  );
  const integral = (f, g) => weights.reduce((sum, weight, p) => sum + weight * f[p] * g[p], 0);
  const [ofA, ofB] = [a, b].map((density) => poisson.solve(density));
  near(t, integral(a, ofA) / 2, 0.2777259, 5e-5);
  near(t, integral(a, ofB), integral(b, ofA), 1e-9);
  space.dispose();
});

test('a box with a lid has the potential of its Fourier series', async (t) => {
  const walls = { '-x': 0, '+x': 0, '-y': 0, '+y': 'lid' };
  const environment = {
    box: [
      [0, 2],
      [0, 1],
      [0, 5],
    ],
    walls,
    parameters: { lid: 1 },
    mesh: { tolerance: 1e-5 },
  };
  const rows = await electrostatics(environment, { probes: [[0.3, 0.8, 1]], parameters: { lid: [1, -3] } });
  let exact = 0;
  for (let n = 1; n < 200; n += 2) {
    const k = (n * Math.PI) / 2;
    exact += ((2 / k) * Math.sin(0.3 * k) * Math.sinh(0.8 * k)) / Math.sinh(k);
  }
  near(
    t,
    rows.map(({ potentials }) => potentials[0] / exact),
    [1, -3],
    6e-5,
  );
  await t.throwsAsync(electrostatics(environment), { message: /capacitance is infinite/ });
});

test('a sheet between two plates divides its induced charge by the lever rule', async (t) => {
  const charges = [{ charge: 2, box: slab(3, 3) }];
  const environment = { unit: 'bohr', box: cube(10), walls: { '-z': 0, '+z': 5 }, permittivity: 2, charges };
  const [{ conductors, energy, potentials }] = await electrostatics(environment, {
    capacitance: true,
    probes: [[0, 0, 3]],
  });
  const own = (HARTREE * 4 * Math.PI * 0.02 * 1.6) / 2;
  const plates = (5 * 2 * 10) / (4 * Math.PI * HARTREE);
  near(t, potentials, [own + 4], 1e-5);
  near(t, energy, own + 8, 1e-5);
  near(
    t,
    conductors.map(({ charge }) => charge),
    [-0.4 - plates, -1.6 + plates],
    1e-6,
  );
});

test('charges that add up to nothing need no fixed potential', async (t) => {
  const charges = [
    { charge: 1, box: slab(-2, 0) },
    { charge: -1, box: slab(0, 2) },
  ];
  const probes = [
    [0, 0, -4],
    [0, 0, 4],
  ];
  const [{ potentials }] = await electrostatics({ unit: 'bohr', box: cube(10), charges }, { probes });
  near(t, potentials, [0, -HARTREE * 4 * Math.PI * 0.02], 1e-5);
});

test('bad environments are refused with the reason', async (t) => {
  const plate = (from, to, potential, name) => ({ box: slab(from, to), potential, name });
  const ground = { walls: { '-z': 0 } };
  for (const [environment, message, job] of [
    [{ electrodes: [plate(0, 2, 0, 'a'), plate(1, 3, 1, 'b')] }, /electrodes\[0\]: "a" overlaps or touches "b".*short/],
    [{ electrodes: [plate(0, 2, 0), plate(2, 3, 'v')], parameters: { v: 0 } }, /short circuit/],
    [{ electrodes: [plate(0, 1, 0, 'a'), plate(2, 3, 1, 'a')] }, /second part/],
    [{ walls: 'grounded', electrodes: [plate(0, 2, 1)] }, /touches the wall -x/],
    [{ charges: [gaussian] }, /net charge of 1 e has no fixed potential/],
    [{ charges: [gaussian, { ...gaussian, charge: -1, center: [0, 0, 5] }] }, /a wall cuts this Gaussian/],
    [{ electrodes: [plate(1, 1, 1)] }, /no volume/],
    [{ electrodes: [plate(6, 7, 1)] }, /outside the box/],
    [{ electrodes: [plate(2, 1, 1)] }, /wrong order/],
    [{ electrodes: [plate(0, 1, 'gate')] }, /unknown name "gate"/],
    [{ electrodes: [plate(0, 1, 0), plate(1 + 1e-9, 2, 1)] }, /misses another/],
    [{ ...ground, dielectrics: [{ box: slab(0, 1), permittivity: 0 }] }, /permittivity: 0 is too small/],
    [{ ...ground, charges: [{ charge: 1, box: [[0, 0], [0, 0], null] }] }, /no area/],
    [{ ...ground, electrode: [] }, /Did you mean "electrodes"/],
    [{ ...ground, mesh: { degree: 6 } }, /at most 5/],
    [{}, /nothing to compute/],
    [ground, /probes\[0\].*outside the box/, { probes: [[0, 0, 6]] }],
    [ground, /\.vtu/, { paraview: { mesh: 'mesh.txt' } }],
  ])
    await t.throwsAsync(electrostatics({ box: cube(10), ...environment }, job), { message });
});

test('a mesh that may not grow is an error, not a number', async (t) => {
  const environment = { box: cube(9), walls: 0, charges: [gaussian], mesh: { tolerance: 1e-7, maxUnknowns: 5000 } };
  const [result] = (await runJob({ task: 'electrostatics', environment }, { workers: 0 })).results;
  t.deepEqual(Object.keys(result), ['error']);
  t.regex(result.error.message, /would exceed 5000 unknowns/);
});

test('the files for ParaView hold the potential at its points, in hexahedra that fill the box', async (t) => {
  const path = scratch(t);
  const environment = { unit: 'nm', box: cube(4), walls: { '-z': -2, '+z': 2 }, mesh: { degree: 2 } };
  await electrostatics(environment, { paraview: { fields: 'a.vtu', mesh: 'b.vtu' } }, { folder: path() });
  const read = (file, name, Type) => {
    const [, text] = new RegExp(`Name="${name}"[^>]*>([^<]*)`).exec(readFileSync(path(file), 'utf8'));
    return new Type(new Uint8Array(inflateSync(Buffer.from(text.slice(24), 'base64'))).buffer);
  };
  const heights = read('a.vtu', 'points', Float64Array).filter((_, n) => n % 3 === 2);
  near(t, read('a.vtu', 'potential', Float64Array), heights, 1e-5);
  for (const file of ['a.vtu', 'b.vtu']) {
    const [points, corners] = [read(file, 'points', Float64Array), read(file, 'connectivity', Int32Array)];
    const side = (at, corner, axis) => points[3 * corners[at + corner] + axis] - points[3 * corners[at] + axis];
    let volume = 0;
    for (let at = 0; at < corners.length; at += 8) volume += side(at, 1, 0) * side(at, 3, 1) * side(at, 4, 2);
    near(t, volume, 64, 1e-9);
  }
});
