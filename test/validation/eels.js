// The energy loss of silicon, aluminium and graphene in the product basis, against sums over states and against Quantum ESPRESSO 6.7.
import { existsSync } from 'node:fs';
import { wavesOf, wavesWithin } from '#dist/dft/planewave/grid.js';
import { crystalGround, inHartree, productsOf } from '#dist/job/orbital-response.js';
import { withBackend } from '#dist/linalg/backend.js';
import { minus, ONE, over } from '#dist/linalg/complex.js';
import { multiply, solve } from '#dist/linalg/dense.js';
import { adjoint, entry, identity, range, scale, subtract } from '#dist/linalg/matrix.js';
import { moved, volumeOf } from '#dist/model/structure.js';
import { HARTREE } from '#dist/model/units.js';
import { pairsOf, statesAt } from '#dist/response/orbitals/ground.js';
import { ProductBasis } from '#dist/response/products/basis.js';
import { formFactors, hartreeKernel } from '#dist/response/products/crystal.js';
import { Transitions } from '#dist/response/products/transitions.js';
import { hasDebianPseudo, pwInput, runInput } from '../support/espresso.js';
import { orbitalProblem } from '../support/orbitals.js';
import { diamondLike, resultsOf, summedResponse } from '../support/products.js';
import { referencePath } from '../support/reference.js';

const job = { task: 'dielectric', method: 'product-basis', kernel: 'rpa' };
const small = { ...diamondLike('Si', 10.26), basis: 'sz', kpoints: { mesh: [2, 2, 2] } };
const file = referencePath('espresso', 'si.scf.in');
const reference = { slow: true, skip: !existsSync(file) };
const system = { file, basis: { size: 'dzp', energyShift: 0.01 } };
/** In fractions for the cell of that file, from multiples of 2π/a along x. */
const alongX = (q) => [-q / 2, 0, -q / 2];

/** ε by one dense solve with the whole χ⁰ of the product basis. */
function denseEpsilon(ground, q, z, cutoff) {
  const basis = new ProductBasis(
    ground,
    ground.species.map(({ shells }) => shells),
    inHartree(productsOf()),
  );
  const [{ vertex }, pairs] = [basis.vertex(), pairsOf(ground)];
  const channels = ground.kpoints.map((point) => ({
    ...point,
    from: statesAt(ground, pairs, point.k),
    to: statesAt(ground, pairs, moved(point.k, q)),
  }));
  const bare = new Transitions(channels, q, false).respond(
    vertex,
    identity(basis.size),
    range(basis.size).map(() => z),
  );
  vertex.dispose();
  const head = wavesOf(ground.cell, q, new Int32Array(3), false);
  const wave = formFactors(ground, basis, q, head);
  const screened = solve(
    subtract(identity(basis.size), multiply(bare, hartreeKernel(ground, basis, q, cutoff))),
    multiply(bare, adjoint(wave)),
  );
  return minus(
    ONE,
    entry(scale(multiply(wave, screened), (4 * Math.PI) / Math.abs(volumeOf(ground.cell)) / head.squares[0]), 0, 0),
  );
}

/** ∫ ω loss dω in eV², by the trapezoidal rule. */
const momentOf = (rows) =>
  rows.slice(1).reduce((sum, { frequency, loss }, n) => {
    const before = rows[n];
    return sum + ((frequency * loss + before.frequency * before.loss) * (frequency - before.frequency)) / 2;
  }, 0);

function headOf({ waves, inverse }) {
  const head = waves.findIndex((wave) => wave.every((n) => n === 0));
  return entry(inverse, head, head);
}

function lossCheck(name, kernel, q, [height, place, still]) {
  return {
    name,
    ...reference,
    async run(expect, backend) {
      const frequencies = [...range(60).map((n) => n / 2), ...range(16).map((n) => 30 + 2 * n)];
      const rows = await resultsOf({ ...job, kernel, system, q: alongX(q), frequencies, broadening: 0.6 }, { backend });
      const peak = rows.reduce((a, b) => (b.loss > a.loss ? b : a));
      const [before, after] = [-1, 1].map((step) => rows[rows.indexOf(peak) + step].loss);
      const vertex = peak.frequency + (0.25 * (before - after)) / (before - 2 * peak.loss + after);
      expect.near('the plasmon, eV', vertex, place, 0.6);
      expect.relative('its height', peak.loss, height, 0.2);
      expect.relative('ε(q, 0)', rows[0].epsilon[0], still, 0.1);
      expect.above('the least loss', Math.min(...rows.slice(1).map(({ loss }) => loss)), 0);
      const electrons = ((momentOf(rows) / HARTREE ** 2) * 10.26 ** 3) / 4 / (2 * Math.PI ** 2);
      expect.relative('D. electrons in the f-sum', electrons, 7.19, 0.02);
    },
  };
}

/** The sum is the whole of χ⁰, where the product basis takes half of it and time reversal. */
function summedMetalCheck(name, system, q) {
  return {
    name: `A. ${name}, against the sum over all pairs of states`,
    slow: true,
    async run(expect, backend) {
      const cutoff = 60;
      const ground = await crystalGround(await orbitalProblem(system), { backend });
      // This q joins equal levels at the Fermi surface, which screen a static field only.
      for (const [frequency, broadening] of [
        [0, 0],
        [15, 0.5],
      ]) {
        const given = { ...job, system, q, frequencies: [frequency], broadening, cutoff };
        const [{ epsilon }] = await resultsOf(given, { backend });
        const z = [frequency / HARTREE, broadening / HARTREE];
        const summed = withBackend(backend, () => headOf(summedResponse(ground, q, z, cutoff / HARTREE)));
        expect.relative(`ε⁻¹ at ${frequency} + ${broadening}i eV`, over(ONE, epsilon), summed, 0.01);
      }
    },
  };
}

/** `table` has ω in eV, Re 1/ε and the loss, and `moment` is ∫ ω loss dω up to 60 eV: by turbo_eels.x with η = 1 eV. */
function espressoCheck(name, input, more, { table, moment }, tolerance) {
  return {
    name: `${name}, against plane waves`,
    slow: true,
    skip: !hasDebianPseudo,
    async run(expect, backend) {
      const given = { ...job, ...more, system: { ...system, file: 'pw.in' }, frequencies: range(61), broadening: 1 };
      const rows = await runInput(pwInput(input), given, { backend });
      expect.relative('ε⁻¹(q, 0)', 1 / rows[0].epsilon[0], table[0][1], 0.02);
      expect.relative(
        'Re 1/ε and the loss',
        table.map(([frequency]) => [over(ONE, rows[frequency].epsilon)[0], rows[frequency].loss]),
        table.map(([, ...values]) => values),
        tolerance,
      );
      expect.above('the least loss', Math.min(...rows.slice(1).map(({ loss }) => loss)), 0);
      expect.relative('the f-sum, eV²', momentOf(rows), moment, 0.05);
    },
  };
}

const fcc = diamondLike('Al', 7.6);
const aluminium = { ...fcc, atoms: fcc.atoms.slice(0, 1), basis: 'szp', kpoints: { mesh: [4, 4, 4] }, smearing: 0.5 };
const graphene = {
  atoms: [
    ['C', 0, 0, 0],
    ['C', 1.23, 1.23 / Math.sqrt(3), 0],
  ],
  cell: [
    [2.46, 0, 0],
    [1.23, 1.23 * Math.sqrt(3), 0],
    [0, 0, 7],
  ],
  basis: 'sz',
  pseudopotentials: { C: 'troullier-martins' },
  kpoints: { mesh: [3, 3, 1] },
  smearing: 0.3,
};

export const checks = [
  {
    name: 'A. a minimal basis, against the sum over states and a dense solve',
    slow: true,
    async run(expect, backend) {
      const [q, z, cutoff] = [[0, 0.125, 0.125], [3 / HARTREE, 0.3 / HARTREE], 150];
      const given = { ...job, system: small, q, frequencies: [3], broadening: 0.3, cutoff, tolerance: 1e-12 };
      const [{ epsilon }] = await resultsOf(given, { backend });
      const ground = await crystalGround(await orbitalProblem(small), { backend });
      withBackend(backend, () => {
        const summed = headOf(summedResponse(ground, q, z, cutoff / HARTREE));
        expect.relative('ε⁻¹ against the sum', over(ONE, epsilon), summed, 0.01);
        expect.relative('ε against the dense solve', epsilon, denseEpsilon(ground, q, z, cutoff / HARTREE), 1e-8);
      });
    },
  },
  summedMetalCheck('aluminium', aluminium, [0, 0.25, 0.25]),
  summedMetalCheck('graphene', graphene, [1 / 3, -1 / 3, 0]),
  // The card allows DZP 20 % in the height of a peak.
  espressoCheck(
    'aluminium with the LDA kernel',
    {
      system: "ibrav=2, celldm(1)=7.6, ecutwfc=16, occupations='smearing', smearing='gaussian', degauss=0.05",
      species: { Al: 'Al.pz-vbc.UPF' },
      atoms: [['Al', 0, 0, 0]],
      kpoints: 'automatic\n6 6 6 0 0 0',
    },
    { kernel: 'alda', q: alongX(1 / 3) },
    {
      table: [
        [0, 0.0569, 0.0],
        [5, -0.0044, 0.0966],
        [10, -0.4567, 0.2195],
        [14, -1.9507, 1.7974],
        [15, -1.9579, 3.8239],
        [16, 1.1864, 5.7685],
        [17, 3.6263, 3.2529],
        [20, 2.4411, 0.5102],
      ],
      moment: 365.3,
    },
    0.06,
  ),
  espressoCheck(
    'graphene in RPA',
    {
      system:
        "ibrav=4, celldm(1)=4.65, celldm(3)=3, ecutwfc=45, occupations='smearing', smearing='gaussian', degauss=0.03",
      species: { C: 'C.UPF' },
      atoms: [
        ['C', 1 / 3, 2 / 3, 0],
        ['C', 2 / 3, 1 / 3, 0],
      ],
      unit: 'crystal',
      kpoints: 'automatic\n6 6 1 0 0 0',
    },
    { q: [0, 1 / 6, 0] },
    {
      table: [
        [0, 0.4004, 0.0],
        [4, 0.3809, 0.1294],
        [7, 0.5061, 0.4164],
        [10, 0.6875, 0.1401],
        [16, 0.373, 0.2851],
        [20, 0.6479, 0.6973],
        [24, 0.7159, 0.8787],
        [28, 1.279, 0.6471],
      ],
      moment: 380,
    },
    0.1,
  ),
  lossCheck('B. RPA at small q', 'rpa', 0.11545, [3.14, 16.85, 11.39]),
  lossCheck('C. the LDA kernel at q = (0.5, 0, 0)', 'alda', 0.5, [3.24, 18, 7.258]),
  {
    name: 'E. local fields, and a limit that is steady at small q',
    ...reference,
    async run(expect, backend) {
      const run = async (more) =>
        (await resultsOf({ ...job, system, frequencies: [0], ...more }, { backend })).map(({ epsilon }) => epsilon[0]);
      const [limit, smaller, larger] = await run({ q: [[0, 0, 0], alongX(0.005), alongX(0.02)] });
      const [bare] = await run({ kernel: 'none' });
      expect.relative('with local fields', limit, 13.23, 0.1);
      expect.near('over that without', limit / bare, 13.23 / 14.67, 0.03);
      expect.relative('between q = 0.005 and 0.02', smaller, larger, 0.01);
      expect.relative('the limit', limit, smaller, 1e-3);
    },
  },
  {
    name: 'F. shifts of the atoms, and a doubled cell',
    slow: true,
    async run(expect, backend) {
      const q = [0.1, 0.2, -0.05];
      const frequencies = [3, 16];
      const run = async (changes, transfer = q) =>
        (
          await resultsOf(
            { ...job, system: { ...small, ...changes }, q: transfer, frequencies, broadening: 1 },
            { backend },
          )
        ).map(({ epsilon }) => over(ONE, epsilon));
      const { atoms, cell } = small;
      const movedBy = ([label, ...position], vector) => [label, ...moved(position, vector)];
      const plain = await run({});
      const compare = (label, values, tolerance) => {
        for (const [n, value] of values.entries())
          expect.relative(`${label}, ${frequencies[n]} eV`, value, plain[n], tolerance);
      };
      compare('all atoms shifted', await run(diamondLike('Si', 10.26, [0.031, 0.17, -0.06])), 1e-3);
      compare('one atom in another cell', await run({ atoms: [atoms[0], movedBy(atoms[1], cell[1])] }), 1e-6);
      const doubled = {
        atoms: [...atoms, ...atoms.map((atom) => movedBy(atom, cell[0]))],
        cell: [cell[0].map((x) => 2 * x), cell[1], cell[2]],
        kpoints: { mesh: [1, 2, 2] },
      };
      compare('the doubled cell', await run(doubled, [2 * q[0], q[1], q[2]]), 1e-3);
    },
  },
  {
    name: 'G. the waves of silicon at 250 eV',
    async run(expect, backend) {
      const { cell } = await orbitalProblem(small);
      const cutoff = 250 / HARTREE;
      expect.equal(
        'their number',
        withBackend(backend, () => wavesWithin(cell, [0, 0, 0], cutoff, cutoff, false).squares.length),
        339,
      );
    },
  },
];
