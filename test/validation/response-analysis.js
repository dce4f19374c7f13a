// The analysis of a run: a chain of six sites against the card's direct propagation, GPAW's files, and our own runs.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openRun } from '#dist/io/run-file.js';
import { withBackend } from '#dist/linalg/backend.js';
import { over, plus } from '#dist/linalg/complex.js';
import { BOHR, HARTREE, TIME_UNIT } from '#dist/model/units.js';
import { sumOf } from '#dist/numerics/vectors.js';
import { dipolesOf as summedDipoles } from '#dist/realtime/analysis/spectrum.js';
import { chainRun } from '../support/chain-run.js';
import { inFolder } from '../support/espresso.js';
import { resultsOf } from '../support/products.js';
import { referencePath } from '../support/reference.js';

const FIELD = HARTREE / BOHR;
const analysed = (text, job, backend) =>
  inFolder({ 'chain.run': text }, (folder) =>
    resultsOf({ task: 'analysis', run: 'chain.run', ...job }, { folder, backend }),
  );
const kicked = (femtoseconds) => chainRun({ kick: 1e-6 }, 0.02 / TIME_UNIT, 1 + femtoseconds / 0.02, 2);
const gaussian = { kind: 'gaussian', amplitude: 1e-5 * FIELD, frequency: 4, center: 10, width: 2.19 };
const POLES = [
  [3.71369, 5.55902],
  [7.25993, 0.03238],
  [9.53, 0.52093],
  [12.44546, 0.17679],
];
const sum = (list) => sumOf(list.flat(), (x) => x);

function compareWithTable(expect, [during, after], tolerance) {
  expect.near(
    'stored energy, over the true one',
    [during.energy / 6.1838e-7 / HARTREE, after.energy / 1.44418e-6 / HARTREE],
    [1, 1],
    tolerance,
  );
  expect.near(
    'its Hartree-xc part',
    [during, after].map((row) => row.interactionEnergy / HARTREE),
    [1.125e-7, 4.1749e-8],
    tolerance * 1.125e-7,
  );
  expect.near(
    'dipole',
    [during, after].map((row) => row.dipole[0] / BOHR),
    [-1.2316e-2, -7.4309e-3],
    tolerance * 1.2316e-2,
  );
  expect.near(
    'excited electrons, over the true ones',
    [during.excitedElectrons / 5.2893e-6, after.excitedElectrons / 1.5315e-5],
    [1, 1],
    tolerance,
  );
}

function cubeMoments(path) {
  const lines = readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number));
  const [[count, , , step], values] = [lines[5], lines.slice(6 + lines[2][0]).flat()];
  return { charge: step ** 3 * sum(values), dipole: -(step ** 4) * sumOf(values, (n, at) => n * (at % count)) };
}

export const checks = [
  {
    name: '1. the spectrum of the chain',
    async run(expect, backend) {
      const [text, broadening] = [kicked(30), 0.1];
      const frequencies = POLES.flatMap(([energy]) => [-0.01, 0, 0.01].map((shift) => energy + shift));
      const rows = await analysed(
        text,
        { frequencies: [...frequencies, 0], broadening, window: 'gaussian', pairs: 9 },
        backend,
      );
      for (const [n, [energy, strength]] of POLES.entries()) {
        // Im α is a Gaussian, whose logarithm is a parabola.
        const [before, here, after] = rows.slice(3 * n).map(({ alpha }) => Math.log(alpha[0][1]));
        expect.near('a pole, eV', energy + (0.005 * (before - after)) / (before - 2 * here + after), energy, 1e-3);
        expect.relative(
          'its strength',
          rows[3 * n + 1].strength * broadening * Math.sqrt(2 * Math.PI),
          strength,
          0.005,
        );
      }
      expect.relative('static α', rows.at(-1).alpha[0][0], 304.009, 0.005);
      const { pairs, strength } = rows[1];
      const shareOf = (from, to) => (100 * pairs.find((pair) => pair.from === from && pair.to === to).share) / strength;
      expect.near(
        'per cent from HOMO to LUMO, and from one below to one above',
        [shareOf(2, 3), shareOf(1, 4)],
        [102.3, -2.35],
        0.1,
      );
      expect.near('the Kohn-Sham gap', pairs[0].energy, 2.42204, 1e-5);
    },
  },
  {
    name: '2. a Gaussian pulse from a kick',
    async run(expect, backend) {
      const rows = await analysed(
        kicked(30),
        { pulses: [gaussian, { ...gaussian, frequency: 9 }], times: [10, 30, 9.999, 10.001] },
        backend,
      );
      compareWithTable(expect, rows, 0.01);
      const width = gaussian.width / TIME_UNIT;
      const amplitude = (offset) =>
        1e-5 * width * Math.sqrt(Math.PI / 2) * Math.exp(-(((offset * width) / HARTREE) ** 2) / 2);
      const absorbed = (frequency) =>
        (HARTREE * sumOf(POLES, ([energy, f]) => f * amplitude(energy - frequency) ** 2)) / 2;
      expect.relative('the final energy of a second pulse', rows[5].energy, absorbed(9), 0.01);
      expect.relative('the power', rows[0].power, (rows[3].energy - rows[2].energy) / 0.002, 0.01);
      expect.relative('the energy in the field', rows[0].fieldEnergy, -rows[0].field * rows[0].dipole[0], 1e-9);
    },
  },
  {
    name: '3. the same from a sinc pulse, stored sparsely',
    async run(expect, backend) {
      const cutoff = 16 / HARTREE;
      const center = (5.25 * 2 * Math.PI) / cutoff;
      const text = chainRun(
        (t) => (1e-7 * Math.sin(cutoff * (t - center))) / (cutoff * (t - center)),
        0.1 / TIME_UNIT,
        301,
        10,
      );
      compareWithTable(expect, await analysed(text, { pulses: [gaussian], times: [10, 30] }, backend), 0.02);
      const [{ alpha }] = await analysed(text, { frequencies: [5], broadening: 0.3 }, backend);
      const exact = POLES.map(([energy, f]) => over([f * HARTREE ** 2, 0], [energy ** 2 - 25 + 0.09, -3])).reduce(plus);
      expect.relative('α at 5 + 0.3i eV', alpha[0], exact, 1e-3);
      const refusal = (job) =>
        analysed(text, job, backend).then(
          () => 'a result',
          ({ code }) => code,
        );
      expect.equal(
        'a pulse above the cutoff',
        await refusal({ pulses: [{ ...gaussian, frequency: 18 }], times: [20] }),
        'UNSUPPORTED',
      );
      expect.equal('a frequency above it', await refusal({ frequencies: [19], broadening: 0.3 }), 'BAD_JOB');
      expect.equal(
        'a pulse that needs more of the run',
        await refusal({ pulses: [{ ...gaussian, center: 1.2, width: 0.25 }], times: [30] }),
        'UNSUPPORTED',
      );
    },
  },
  {
    name: '4. identities of the chain',
    async run(expect, backend) {
      const grid = { from: -10, to: 10, count: 101 };
      const details = {
        map: { occupied: grid, empty: grid, smearing: 0.4 },
        levels: { energies: grid, smearing: 0.4 },
      };
      const run = async (resonance) =>
        (await analysed(kicked(20), { pulses: [gaussian], times: [14], resonance, ...details }, backend))[0];
      const [below, above] = [await run({ to: 3 }), await run({ from: 3 })];
      const { levels, map, energy, excitedElectrons } = below;
      expect.relative(
        'electrons and holes',
        [0.2 * sum(levels.electrons), 0.2 * sum(levels.holes)],
        [excitedElectrons, excitedElectrons],
        1e-8,
      );
      expect.relative('the map', 0.04 * sum(map.values), energy, 1e-8);
      expect.relative('resonant and other pairs', below.resonantEnergy + above.resonantEnergy, energy, 1e-8);
      expect.above(
        'each of which holds energy',
        Math.abs(below.resonantEnergy * above.resonantEnergy),
        1e-4 * energy ** 2,
      );
      expect.relative('the states', 0.2 * sum(levels.dos), 12, 1e-8);
    },
  },
  ...[
    ['na2', 0.2],
    ['ch4', 0.5],
  ].map(([name, broadening]) => ({
    name: `5. the dipole file of ${name} gives GPAW's spectrum`,
    skip: !existsSync(referencePath('gpaw')),
    async run(expect, backend) {
      const table = readFileSync(referencePath('gpaw', `${name}-spectrum.dat`), 'utf8')
        .split('\n')
        .filter((line) => /^\s*\d/.test(line));
      const rows = table.map((line) => line.trim().split(/\s+/).map(Number));
      const job = {
        task: 'analysis',
        run: referencePath('gpaw', `${name}-dm.dat`),
        frequencies: rows.map(([energy]) => energy),
        broadening,
        window: 'gaussian',
      };
      const expected = rows.map((row) => row.slice(1));
      expect.near(
        'S',
        (await resultsOf(job, { backend })).map(({ strengths }) => strengths),
        expected,
        1e-6 * Math.max(...expected.flat()),
      );
    },
  })),
  ...Object.entries({ 'whole occupations': {}, smearing: { smearing: { kind: 'fermi-dirac', width: 0.3 } } }).map(
    ([name, filling]) => ({
      name: `4, 6. the sodium dimer, with ${name}`,
      slow: true,
      run: (expect, backend) =>
        inFolder({}, async (folder) => {
          const system = {
            atoms: [
              ['Na', 0, 0, -1.5],
              ['Na', 0, 0, 1.5],
            ],
            basis: 'dzp',
            pseudopotentials: { Na: 'gth-lda-q1' },
            ...filling,
          };
          const pulse = { kind: 'gaussian', amplitude: 2e-3, frequency: 2.2, center: 3.5, width: 0.8 };
          const run = (job) => resultsOf(job, { folder, backend });
          const course = { task: 'dynamics', system, timeStep: 0.02, duration: 8 };
          const direct = await run({ ...course, field: { ...pulse, direction: 'z' } });
          const kick = { ...course, field: { kind: 'kick', strength: 1e-4, direction: 'z' } };
          const struck = await run({ ...kick, save: 'na2.run' });
          const rows = await run({
            task: 'analysis',
            run: 'na2.run',
            pulses: [pulse],
            times: direct.map(({ time }) => time),
          });
          const dipolesOf = (list) => list.map(({ dipole }) => dipole[2] - list[0].dipole[2]);
          const largest = (list) => Math.max(...list.map(Math.abs));
          expect.near(
            'the dipole of a direct run',
            dipolesOf(rows),
            dipolesOf(direct),
            0.01 * largest(dipolesOf(direct)),
          );
          expect.relative('its gain of energy', rows.at(-1).energy, direct.at(-1).energy - direct[0].energy, 0.01);
          const [{ rows: count, values }] = withBackend(backend, () => summedDipoles(openRun(join(folder, 'na2.run'))));
          const summed = Array.from(values.subarray(2 * count), (value) => BOHR * value);
          expect.near('the dipole from the pairs', summed, dipolesOf(struck), 1e-4 * largest(summed));

          const regions = { first: [0], second: [1] };
          const cubes = [{ file: 'induced.cube' }];
          const [row] = await run({ task: 'analysis', run: 'na2.run', pulses: [pulse], times: [4.3], regions, cubes });
          const parts = Object.values(row.regions);
          for (const carriers of ['electrons', 'holes'])
            expect.relative(
              `the ${carriers} of the two atoms`,
              parts.map((part) => 2 * part[carriers]),
              [row.excitedElectrons, row.excitedElectrons],
              1e-3,
            );
          expect.relative(
            'the energy of all pairs of regions',
            sum(parts.map((part) => Object.values(part.to))),
            row.energy,
            1e-3,
          );
          const { charge, dipole } = cubeMoments(join(folder, 'induced.cube'));
          expect.near(
            'the charge and the dipole of the density',
            [charge, dipole],
            [0, row.dipole[2] / BOHR],
            (1e-3 * Math.abs(row.dipole[2])) / BOHR,
          );

          const damping = { frequencies: [2, 2.4], broadening: 0.4 };
          await run({ ...kick, save: { file: 'few.run', ...damping } });
          const [whole, few] = await Promise.all(
            ['na2.run', 'few.run'].map((file) => run({ task: 'analysis', run: file, ...damping, pairs: 2 })),
          );
          const numbers = (list) => list.map(({ alpha, pairs }) => [alpha, pairs.map(({ share }) => share)]);
          expect.relative('transforms that the run added up', numbers(few), numbers(whole), 1e-9);
        }),
    }),
  ),
];
