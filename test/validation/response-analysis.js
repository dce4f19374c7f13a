// The analysis of a run: a chain of six sites against the card's direct propagation, GPAW's files, and our own runs.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openRun } from '#dist/io/run-file.js';
import { withBackend } from '#dist/linalg/backend.js';
import { over, plus } from '#dist/linalg/complex.js';
import { range } from '#dist/linalg/matrix.js';
import { BOHR, HARTREE, TIME_UNIT } from '#dist/model/units.js';
import { sumOf } from '#dist/numerics/vectors.js';
import { dipolesOf as summedDipoles } from '#dist/realtime/analysis/spectrum.js';
import { chainRun, places } from '../support/chain-run.js';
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

const cubeLines = (path) =>
  readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number));

/** The electrons on each site of the chain. */
function cubeSites(path) {
  const lines = cubeLines(path);
  const [[, origin], [count, step], values] = [lines[2], lines[3], lines.slice(12).flat()];
  const xOf = (at) => origin + step * Math.floor((at * count) / values.length);
  return places.map((x) => step ** 3 * sumOf(values, (n, at) => (Math.abs(xOf(at) - x) < 1.5 ? n : 0)));
}

/** The pairs of the chain at 10 fs, from a direct run under the Gaussian pulse. Levels are in eV from the middle of the gap. */
function directPairs() {
  const [omega, center, width] = [gaussian.frequency / HARTREE, 10 / TIME_UNIT, gaussian.width / TIME_UNIT];
  const field = (t) => 1e-5 * Math.cos(omega * (t - center)) * Math.exp(-(((t - center) / width) ** 2) / 2);
  // Both signs of the field, whose difference has no second order.
  const [run, reversed] = [field, (t) => -field(t)].map((drive) => chainRun(drive, center / 50, 51, 20));
  return inFolder({ run, reversed }, (folder) => {
    const [{ values: opposite }] = openRun(join(folder, 'reversed')).read(0, 9);
    const { from, to, levels, orbitals, read } = openRun(join(folder, 'run'));
    const [[{ values }], state] = [read(0, 9), (n) => [...orbitals.vectors.values.subarray(6 * n, 6 * n + 6)]];
    return range(9).map((pair) => {
      const [lower, upper] = [state(from[pair]), state(to[pair])];
      const sites = range(6).map((j) => (values[51 * pair + 50] - opposite[51 * pair + 50]) * lower[j] * upper[j]);
      const [occupied, empty] = [from, to].map((level) => HARTREE * levels[level[pair]]);
      return { lower, upper, sites, occupied, empty, dipole: -BOHR * sumOf(sites, (n, j) => n * places[j]) };
    });
  });
}

function cubeMoments(path) {
  const lines = cubeLines(path);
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
      const whole = { frequencies: { from: 0, to: 16, count: 81 }, broadening: 0.3, window: 'gaussian' };
      const strengths = (await analysed(text, whole, backend)).map((row) => row.strength);
      expect.relative('Σf, the integral of the spectrum', 0.2 * sum(strengths), 6.28913, 1e-4);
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
    name: '1, 2. the same from a static field that ends',
    async run(expect, backend) {
      const text = chainRun({ static: 1e-6 }, 0.02 / TIME_UNIT, 1501, 4);
      compareWithTable(expect, await analysed(text, { pulses: [gaussian], times: [10, 30] }, backend), 0.01);
      // Records 20 as apart would lower Re α after a kick by Δt² Σf / 12, which at 12.4 eV is 1 % of it.
      const kick = chainRun({ kick: 1e-6 }, 0.01 / TIME_UNIT, 1501, 2);
      const frequencies = [0, 3.7, 5, 12.4, 30];
      const alphas = async (run, window) =>
        (await analysed(run, { frequencies, broadening: 0.3, window }, backend)).map(({ alpha }) => alpha[0]);
      const [sharp, smooth, struck] = [
        await alphas(text),
        await alphas(text, 'gaussian'),
        await alphas(kick, 'gaussian'),
      ];
      for (const [n, omega] of frequencies.entries()) {
        const pole = ([energy, f]) => over([f * HARTREE ** 2, 0], [energy ** 2 - omega ** 2 + 0.09, -0.6 * omega]);
        expect.relative(`α at ${omega} + 0.3i eV`, sharp[n], POLES.map(pole).reduce(plus), 0.005);
        if (omega < 20) expect.relative('under a Gaussian window, against the kick', smooth[n], struck[n], 0.01);
      }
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
      expect.relative(
        'their Hartree-xc parts',
        below.resonantInteractionEnergy + above.resonantInteractionEnergy,
        below.interactionEnergy,
        1e-8,
      );
      expect.above(
        'each of which holds energy',
        Math.abs(below.resonantEnergy * above.resonantEnergy),
        1e-4 * energy ** 2,
      );
      expect.relative('the states', 0.2 * sum(levels.dos), 12, 1e-8);
    },
  },
  {
    name: '2, 4. filters and projections of the chain, against the pairs of a direct run',
    async run(expect, backend) {
      const direct = await directPairs();
      const sitesOf = (pairs) => range(6).map((j) => sumOf(pairs, ({ sites }) => sites[j]));
      // The levels lie at ±1.21, ±3.39 and ±4.90 eV. Each filter leaves out the leading pair, and keeps other weak ones.
      const filters = [
        [{ transitions: { from: 5, to: 7 } }, ({ occupied, empty }) => Math.abs(empty - occupied - 6) < 1],
        [{ empty: { from: 2 } }, ({ empty }) => empty > 2],
        [{ empty: { from: 4 } }, ({ empty }) => empty > 4],
        [{ occupied: { to: -2 }, empty: { to: 2 } }, ({ occupied, empty }) => occupied < -2 && empty < 2],
      ];
      const regions = { end: [0], rest: [1, 2, 3, 4, 5] };
      const map = { occupied: [-4.9, -3.4, -1.2], empty: [1.2, 3.4, 4, 4.9], smearing: 0.5 };
      const job = {
        ...{ task: 'analysis', run: 'run', pulses: [gaussian], times: [10], resonance: { from: 3 } },
        ...{ resolve: 'dipole', pairs: 3, regions, map },
        cubes: filters.map(([filter], n) => ({ file: `${n}.cube`, ...filter })),
      };
      // Longer steps of the chain would lose enough norm to move the weak pairs.
      const row = await inFolder({ run: chainRun({ kick: 1e-6 }, 0.02 / TIME_UNIT, 601, 8) }, async (folder) => {
        const [result] = await resultsOf(job, { folder, backend });
        for (const [n, [filter, keeps]] of filters.entries())
          expect.relative(
            JSON.stringify(filter),
            cubeSites(join(folder, `${n}.cube`)),
            sitesOf(direct.filter(keeps)),
            0.01,
          );
        return result;
      });
      const [all, fast] = [direct, direct.filter(({ occupied, empty }) => empty - occupied > 3)].map(sitesOf);
      const interaction = (HARTREE * sumOf(fast, (n, j) => n * 0.2 * all[j])) / 2;
      expect.relative('½ Σ δn δV of the pairs above 3 eV', row.resonantInteractionEnergy, interaction, 0.01);
      for (const { from, to, share } of row.pairs)
        expect.relative(`the dipole of ${from} → ${to}`, share, direct[3 * from + to - 3].dipole, 0.01);
      const bell = (x) => Math.exp(-((x / map.smearing) ** 2) / 2) / (map.smearing * Math.sqrt(2 * Math.PI));
      const within = (name, state) => sumOf(regions[name], (j) => state[j] ** 2);
      for (const [source, target] of [
        ['end', 'rest'],
        ['rest', 'end'],
      ]) {
        const at = (x, y) =>
          sumOf(
            direct,
            ({ dipole, lower, upper, occupied, empty }) =>
              dipole * within(source, lower) * within(target, upper) * bell(x - occupied) * bell(y - empty),
          );
        const values = row.regions[source].maps[target];
        const errors = map.empty.flatMap((y, m) => map.occupied.map((x, n) => values[m][n] / at(x, y) - 1));
        expect.below(`each value of the map from ${source} to ${target}`, Math.max(...errors.map(Math.abs)), 0.01);
      }
      const maps = Object.values(row.regions).flatMap((region) => Object.values(region.maps));
      const added = row.map.values.map((line, y) => line.map((_, x) => sumOf(maps, (values) => values[y][x])));
      expect.relative('the maps of all pairs of regions', added, row.map.values, 1e-6);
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
