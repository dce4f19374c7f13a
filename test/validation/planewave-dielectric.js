// The dielectric function in plane waves, against Quantum ESPRESSO 6.7 and between routes.
import { existsSync } from 'node:fs';
import { runJob } from 'greenwave';
import { ONE, over } from '#dist/linalg/complex.js';
import { DEBIAN_PSEUDO, data, dataPath, hasDebianPseudo, pwInput, runInput } from '../support/espresso.js';
import { referencePath } from '../support/reference.js';

const [cases, peers] = [data('results.json'), data('response.json')];
const reference = (name) => referencePath('espresso', `${name}.in`);
const sternheimer = { task: 'dielectric', method: 'sternheimer' };
const METHODS = ['liouville-lanczos', 'sternheimer'];
const run = async (file, job, backend) =>
  (await runJob({ ...sternheimer, system: { file }, ...job }, { backend, workers: 0 })).results;
const onInput = (text, job, backend) => runInput(text, { ...sternheimer, ...job }, { backend });
const withPotentials = (input) => `&control pseudo_dir='${DEBIAN_PSEUDO}' /\n${input}`;
const epsilons = (results) => results.map(({ epsilon }) => epsilon);

function compareLoss(expect, method, results, rows, toleranceOf) {
  for (const [n, [omega, re, loss, change]] of rows.entries())
    expect.relative(
      `${method}: 1/ε at ${omega} eV`,
      [over(ONE, results[n].epsilon)[0], results[n].loss],
      [re, loss],
      toleranceOf(change),
    );
}

/** It has no centre of inversion. Its origin lies on no axis, so its operations need translations. At 9 Ry it has no gap. */
const carbide = (system, kpoints, origin = [0, 0, 0]) =>
  pwInput({
    system: `ibrav=2, celldm(1)=8.2, ecutwfc=13, nr1=16, nr2=16, nr3=16 ${system}`,
    species: { Si: 'gth-lda', C: 'gth-lda' },
    atoms: [
      ['Si', ...origin],
      ['C', ...origin.map((x) => x + 0.25)],
    ],
    unit: 'crystal',
    kpoints,
    electrons: 'conv_thr=1d-14',
  });
const si = cases.si.epsilon_infinity;
const MESH = 'automatic\n2 2 2 0 0 0';

export const checks = [
  ...[
    ['si', reference('si.scf'), { alda: si.lda_kernel, rpa: si.rpa_with_local_fields, none: si.no_local_fields }],
    // Not the 28.57 that ph.x gives from a .gth file: test/data/espresso/README.md says why.
    ['si-gth', dataPath('si-gth.scf.in'), { alda: peers.si_gth_as_upf }],
    ['si10', reference('si10.scf'), { rpa: cases.si10.epsilon_infinity.rpa_with_local_fields }],
  ].map(([name, file, values]) => ({
    name: `ε∞ of ${name}`,
    slow: name !== 'si-gth',
    skip: !existsSync(file),
    async run(expect, backend) {
      for (const [kernel, value] of Object.entries(values))
        expect.relative(kernel, epsilons(await run(file, { kernel, frequencies: [0] }, backend)), [value, 0], 3e-5);
    },
  })),
  ...Object.entries({ rpa: 'rpa', alda: 'lda_kernel' }).map(([kernel, key]) => ({
    name: `the loss function of silicon with the kernel ${kernel}`,
    slow: true,
    skip: !existsSync(reference('si.scf-occ')),
    async run(expect, backend) {
      const { q_2pi_over_a: size, rows, maximum, f_sum_electrons_0_to_60_eV: sum } = cases['si-eels'][key];
      const [file, job] = [reference('si.scf-occ'), { kernel, q: [-size / 2, 0, -size / 2], broadening: 0.6 }];
      const all = await run(
        file,
        { ...job, method: METHODS[0], frequencies: { from: 0, to: 60, count: 1201 } },
        backend,
      );
      const toleranceOf = (change) => Math.max(0.01, 3 * change);
      compareLoss(
        expect,
        METHODS[0],
        rows.map(([omega]) => all[20 * omega]),
        rows,
        toleranceOf,
      );
      const top = all.reduce((a, b) => (a.loss > b.loss ? a : b));
      expect.near('plasmon, eV', top.frequency, maximum.omega_eV, 0.051);
      expect.relative('its height', top.loss, maximum.loss, 0.01);
      const moment = all.reduce((total, { frequency, loss }) => total + (frequency * loss * 0.05) / 27.211386 ** 2, 0);
      expect.relative('electrons up to 60 eV', (moment * 10.26 ** 3) / (8 * Math.PI ** 2), sum, 0.003);
      const some = rows.filter(([omega]) => [0, 5, 17].includes(omega));
      compareLoss(
        expect,
        METHODS[1],
        await run(file, { ...job, frequencies: some.map(([omega]) => omega) }, backend),
        some,
        toleranceOf,
      );
    },
  })),
  ...peers.static.map(({ about, input, diagonal }, n) => ({
    name: `ε∞ of ${about}`,
    slow: n > 0,
    skip: !hasDebianPseudo,
    async run(expect, backend) {
      const results = await onInput(withPotentials(input), { frequencies: [0], directions: ['x', 'z'] }, backend);
      expect.relative(
        'along x and z',
        results.map(({ epsilon }) => epsilon[0]),
        [diagonal[0], diagonal[2]],
        1e-5,
      );
    },
  })),
  ...peers.loss.map(({ about, input, q, kernel, broadening, rows }) => ({
    name: `the loss function of ${about}`,
    skip: !hasDebianPseudo,
    async run(expect, backend) {
      const job = { q, kernel, broadening, frequencies: rows.map(([omega]) => omega) };
      for (const method of METHODS)
        compareLoss(
          expect,
          method,
          await onInput(withPotentials(input), { ...job, method }, backend),
          rows,
          () => 0.002,
        );
    },
  })),
  {
    name: 'symmetry and the origin change nothing, in any zone',
    slow: true,
    async run(expect, backend) {
      const q = [
        [0, 0, 0],
        [0.2, 0, 0.2],
        [0.5, 0.5, 0.5],
        [1.3, 0.65, 0.65],
      ];
      const job = { q, directions: ['x', [1, 1, 1]], frequencies: [9], broadening: 1.5, tolerance: 1e-6 };
      const plain = epsilons(await onInput(carbide(', nosym=.true.', MESH), job, backend));
      expect.relative('with symmetry', epsilons(await onInput(carbide('', MESH), job, backend)), plain, 1e-5);
      expect.relative(
        'moved',
        epsilons(await onInput(carbide('', MESH, [1 / 16, 3 / 16, 6 / 16]), job, backend)),
        plain,
        1e-5,
      );
    },
  },
  {
    name: 'a small q gives the optical limit',
    slow: true,
    async run(expect, backend) {
      const job = {
        q: [
          [0, 0, 0],
          [0.0005, 0, 0.0005],
        ],
        frequencies: [0, 9],
        broadening: 1.5,
      };
      for (const kernel of ['none', 'alda']) {
        const all = epsilons(await onInput(carbide('', 'automatic\n2 2 2 1 1 1'), { ...job, kernel }, backend));
        expect.relative(kernel, all.slice(2), all.slice(0, 2), 1e-4);
      }
    },
  },
  {
    name: 'a doubled cell at Γ is its mesh of two points',
    slow: true,
    async run(expect, backend) {
      const chain = (cells) =>
        pwInput({
          system: `ibrav=8, A=${2.2 * cells}, B=2.5, C=2.5, ecutwfc=14, nr1=${12 * cells}, nr2=15, nr3=15`,
          species: { H: 'gth-pbe' },
          atoms: [-0.4, 0.4, 1.8, 2.6].slice(0, 2 * cells).map((x) => ['H', x, 0, 0]),
          unit: 'angstrom',
          kpoints: cells === 1 ? 'automatic\n2 1 1 0 0 0' : 'gamma',
          electrons: 'conv_thr=1d-14',
        });
      const [one, two] = await Promise.all(
        [1, 2].map(async (cells) =>
          epsilons(
            await onInput(
              chain(cells),
              {
                q: [
                  [0, 0, 0],
                  [0.35 * cells, 0.1, 0],
                ],
                frequencies: [10],
                tolerance: 1e-7,
                broadening: 1,
              },
              backend,
            ),
          ),
        ),
      );
      expect.relative('ε', two, one, 1e-5);
    },
  },
];
