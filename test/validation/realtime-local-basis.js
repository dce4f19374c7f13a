// Ehrenfest dynamics, against energy curves from PySCF 2.14 in GTH-PADE and DZVP-GTH, and against conservation laws.
import { steppingOf } from '#dist/job/orbital-propagation.js';
import { conjugate, tabulate } from '#dist/linalg/matrix.js';
import { scaled } from '#dist/model/structure.js';
import { BOHR, DALTON, HARTREE } from '#dist/model/units.js';
import { landauZener, twoLevels } from '#dist/realtime/orbitals/analysis.js';
import { Dynamics } from '#dist/realtime/orbitals/dynamics.js';
import { advance } from '#dist/realtime/orbitals/stretch.js';
import { bondOf, dimer, largest, maximaOf, rowsOf, slow, withChannels } from '../support/dynamics.js';
import { orbitalState, water } from '../support/orbitals.js';

const gth = { basis: 'gth-dzvp', xc: 'pade', quadrature: 'coarse' };
const timeStep = 0.02419;
/** In cm⁻¹ fs. */
const WAVE_NUMBER = 33356.41;
const excitedCO = { ...gth, atoms: dimer('C', 'O', 1.15), occupations: [2, 2, 2, 2, 1, 1] };
const bondMaxima = (rows, sign = 1) =>
  maximaOf(
    rows.map(({ time }) => time),
    rows.map((row) => sign * bondOf(row)),
  );

export const checks = [
  slow('1. the forces of the propagation are the slopes of the self-consistent energy', async (expect, options) => {
    const [step, direction] = [1e-3, [0.6, -0.64, 0.48]];
    for (const occupations of [undefined, [2, 2, 2, 1, 1]]) {
      const at = (distance) => {
        const atoms = [
          ['O', ...water[0].slice(1).map((x, n) => x + (0.07 + distance) * direction[n])],
          ...water.slice(1),
        ];
        return { ...gth, atoms, occupations, scf: { tolerance: 1e-11 } };
      };
      const [ahead, behind] = [await orbitalState(at(step), {}, options), await orbitalState(at(-step), {}, options)];
      const [{ forces }] = await rowsOf({ system: at(0), ions: {}, duration: 0.01 }, options);
      expect.near(
        occupations ? 'promoted, Ha/bohr' : 'ground state, Ha/bohr',
        (forces[0].reduce((sum, part, n) => sum + part * direction[n], 0) * BOHR) / HARTREE,
        ((behind.totalEnergy - ahead.totalEnergy) * BOHR) / (2 * step * HARTREE),
        1e-4,
      );
    }
  }),
  slow('2, 5. H2 vibrates in its ground state', async (expect, options) => {
    const job = { system: { ...gth, atoms: dimer('H', 'H', 0.7835) }, ions: {}, timeStep };
    const spectrum = { kind: 'vibrations', frequencies: { from: 0.4, to: 0.65, count: 251 } };
    const rows = await rowsOf({ ...job, duration: 40, spectrum }, options);
    const [outer, inner] = [bondMaxima(rows), bondMaxima(rows, -1)];
    expect.near('bond', (outer[0].value - inner[0].value) / 2, 0.7735, 0.002);
    expect.relative('cm⁻¹', (WAVE_NUMBER * (inner.length - 1)) / (inner.at(-1).time - inner[0].time), 4208, 0.015);
    const { frequencies, intensities } = rows.at(-1).spectrum;
    expect.relative(
      'peak of the spectrum',
      8065.544 * frequencies[intensities.indexOf(largest(intensities))],
      4208,
      0.015,
    );
    expect.relative('last amplitude', outer.at(-1).value + inner.at(-1).value, outer[0].value + inner[0].value, 0.02);
    expect.below('orthonormality', largest(rows.map(({ normError }) => normError)), 1e-8);
    expect.below('drift, eV/fs', largest(rows.map(({ drift }) => drift)) / 40, 1e-4);
    const ripple = async (step) =>
      largest(
        (await rowsOf({ ...job, timeStep: step, duration: 4, tolerance: 1e-7 }, options)).map(({ drift }) => drift),
      );
    expect.near('ripples at twice the step', (await ripple(2 * timeStep)) / (await ripple(timeStep)), 4, 0.4);
  }),
  slow('3, 5. H2 falls apart after σ → σ*', async (expect, options) => {
    const ground = { ...gth, atoms: dimer('H', 'H', 0.77) };
    const job = { system: { ...ground, occupations: [1, 1] }, ions: {}, duration: 400 * timeStep, levels: true };
    const [rows, finer] = [
      await rowsOf({ ...job, timeStep }, options),
      await rowsOf({ ...job, timeStep: timeStep / 2 }, options),
    ];
    expect.near('vertical energy', rows[0].energy - (await orbitalState(ground, {}, options)).totalEnergy, 12.72, 0.02);
    expect.equal(
      'the bond only grows',
      rows.slice(1).every((row, n) => bondOf(row) > bondOf(rows[n])),
      true,
    );
    const split = ({ levels: [{ matrix }] }) => Math.abs(matrix[1][1][0] - matrix[0][0][0]);
    expect.below('the levels merge', split(rows.at(-1)) / split(rows[0]), 0.02);
    expect.relative('last distance at half the step', bondOf(finer.at(-1)), bondOf(rows.at(-1)), 0.01);
    expect.below('orthonormality', largest(rows.map(({ normError }) => normError)), 1e-8);
  }),
  slow('4, 5. CO vibrates after HOMO → π*, for half a period', async (expect, options) => {
    const rows = await rowsOf({ system: excitedCO, ions: {}, duration: 10.3, timeStep }, options);
    const ground = await orbitalState({ ...excitedCO, occupations: undefined }, {}, options);
    expect.near('vertical energy', rows[0].energy - ground.totalEnergy, 7.285, 0.02);
    const [{ time, value }] = bondMaxima(rows);
    expect.near('outer turning point', value, 1.312, 0.005);
    expect.near('period', 2 * time, 19.6, 0.4);
    const fastest = rows.reduce((a, b) => (b.kineticEnergy > a.kineticEnergy ? b : a));
    expect.near('excited minimum', bondOf(fastest), 1.223, 0.005);
    expect.below('orthonormality', largest(rows.map(({ normError }) => normError)), 1e-8);
  }),
  slow('6. forty steps of CO, and forty back', (expect, { backend }) =>
    withChannels({ ...excitedCO, scf: { tolerance: 1e-8 } }, backend, ({ problem, state, channels }) => {
      const [stepping, masses] = [steppingOf({}, 1, 1e-7, state), [12.011 * DALTON, 15.999 * DALTON]];
      const dynamics = new Dynamics({ problem, gauge: 'length', pulses: [], stepping, masses, steps: 40 });
      const out = advance(dynamics, { from: { channels }, steps: 40 }).moment;
      const from = {
        channels: out.channels.map((channel) => ({ ...channel, vectors: conjugate(channel.vectors) })),
        positions: out.sample.ions.positions,
        velocities: out.sample.ions.velocities.map((v) => scaled(v, -1)),
      };
      const { positions } = advance(dynamics, { from, steps: 40 }).moment.sample.ions;
      dynamics.dispose();
      expect.above('the way out, Å', BOHR * bondOf(from) - 1.15, 1e-3);
      expect.near(
        'positions, bohr',
        positions,
        problem.atoms.map(({ position }) => position),
        1e-8 / BOHR,
      );
    }),
  ),
  {
    name: '7. Landau-Zener at a linear crossing',
    run(expect) {
      const at = (t) =>
        twoLevels(
          tabulate(2, 2, (i, j) => (i === j ? (0.5 - i) * 1e-3 * t : [0, 0.01 * (i - j)])),
          0,
          1,
        );
      const { massey, probability } = landauZener(at(-0.1), at(0.1), 0.2);
      expect.near('ξ and P', [massey, probability], [0.8, 0.5335], 1e-3);
    },
  },
];
