// Crystals in laser fields: against ph.x 6.7 and linear response, and by folding, work and symmetry.
import { existsSync } from 'node:fs';
import { BlochSpace } from '#dist/dft/orbitals/states.js';
import { range } from '#dist/linalg/matrix.js';
import { dot } from '#dist/model/structure.js';
import { BOHR, HARTREE, TIME_UNIT } from '#dist/model/units.js';
import { sumOf } from '#dist/numerics/vectors.js';
import { instantaneousStates } from '#dist/realtime/orbitals/detail.js';
import { Frame } from '#dist/realtime/orbitals/frame.js';
import { boronNitride, dimer, largest, polesOf, rowsOf, slow, withChannels } from '../support/dynamics.js';
import { DEBIAN_PSEUDO, inFolder } from '../support/espresso.js';
import { silicon } from '../support/orbitals.js';

const vbc = `${DEBIAN_PSEUDO}/Si.pz-vbc.UPF`;
const aluminium = `${DEBIAN_PSEUDO}/Al.pz-vbc.UPF`;
const small = { ...silicon, basis: 'sz', mesh: { grid: [12, 12, 12] } };
const strong = { kind: 'gaussian', direction: [1, 0.3, 0.2], amplitude: 0.5, frequency: 3, width: 1 };
const currents = (rows) => rows.map(({ current }) => current);

/**
 * The largest error of any component at any time, as a share of that value. J starts from 0 and passes through it, where
 * rounding of some 1e-13 is all there is, so values below 1e-4 of the peak are measured against that.
 */
function worstShare(obtained, expected) {
  const [values, exact] = [obtained.flat(), expected.flat()];
  const least = 1e-4 * largest(exact);
  return largest(exact.map((value, n) => (values[n] - value) / Math.max(Math.abs(value), least)));
}

/** |J(nω)|² along the field for n = 1, 2, 3, under a pulse whose vector potential is sin² over `cycles`. */
async function harmonics(system, direction, amplitude, { frequency, cycles, steps }, options) {
  const omega = frequency / (HARTREE * TIME_UNIT);
  const [x, y] = [`${omega / (2 * cycles)} * t`, `${omega} * t`];
  const formula = `${amplitude} * (sin(${x})^2 * cos(${y}) + sin(2 * ${x}) * sin(${y}) / ${2 * cycles})`;
  const spectrum = { kind: 'harmonics', frequencies: [1, 2, 3].map((n) => n * frequency) };
  const duration = (2 * Math.PI * cycles) / omega;
  const field = { kind: 'formula', direction, formula };
  const rows = await rowsOf(
    { system, field, duration, timeStep: duration / steps, substeps: 1, spectrum, tolerance: 1e-4 },
    options,
  );
  return { rows, orders: rows.at(-1).spectrum.parts.map((parts) => parts['xyz'.indexOf(direction)]) };
}

export const checks = [
  slow(
    '2. the static ε of silicon, with and without local fields',
    async (expect, options) => {
      const a = (10.26 * BOHR) / 2;
      const system = {
        atoms: [0, a / 2].map((x) => ['Si', x, x, x]),
        cell: range(3).map((i) => range(3).map((j) => (i === j ? 0 : a))),
        kpoints: { mesh: [4, 4, 4] },
        basis: 'dzp',
        pseudopotentials: { Si: vbc },
      };
      const job = { task: 'dielectric', system, frequencies: [0] };
      const run = { ...job, method: 'real-time', broadening: 0.4, window: 'gaussian', timeStep: 0.03 };
      const [[full], [frozen]] = [await rowsOf(run, options), await rowsOf({ ...run, kernel: 'none' }, options)];
      expect.relative('ε', full.epsilon[0], 23.96, 0.1);
      expect.relative('ε with H frozen', frozen.epsilon[0], 24.89, 0.1);
      expect.near('ratio', full.epsilon[0] / frozen.epsilon[0], 0.963, 0.015);
    },
    !existsSync(vbc) && 'no Si.pz-vbc.UPF',
  ),
  slow(
    'the Drude weight of aluminium approaches that of plane waves as the basis grows',
    async (expect, options) => {
      // 4π/Ω Σ f ∂²ε/∂k² in eV², from the bands of pw.x 6.7 at 60 Ry, 0.002 × 2π/a to either side of the same k-points.
      const curvature = 201.26;
      const system = {
        atoms: [['Al', 0, 0, 0]],
        cell: range(3).map((i) => range(3).map((j) => (i === j ? 0 : 2.025))),
        ...{ pseudopotentials: { Al: aluminium }, smearing: 1, mesh: { grid: [12, 12, 12] } },
        kpoints: { mesh: [4, 4, 4], shift: [0.5, 0.5, 0.5] },
      };
      // The weight does not depend on the broadening, and a large one keeps the run short.
      const job = { task: 'dielectric', method: 'real-time', kernel: 'none', frequencies: [0], broadening: 40 };
      for (const [basis, tolerance] of Object.entries({ dzp: 0.05, '3z2p': 0.03 })) {
        const [{ drude }] = await rowsOf({ ...job, timeStep: 0.015, system: { ...system, basis } }, options);
        expect.relative(basis, drude.weight, curvature, tolerance);
      }
    },
    !existsSync(aluminium) && 'no Al.pz-vbc.UPF',
  ),
  slow('3, 4, 7. folding, work and populations under a strong pulse', async (expect, options) => {
    const job = { field: strong, duration: 11, timeStep: 0.04, tolerance: 1e-7 };
    const system = { ...small, kpoints: { mesh: [2, 1, 1] } };
    const rows = await rowsOf({ ...job, system, populations: 'bands' }, options);
    const [first, ...others] = small.cell;
    const doubled = {
      ...small,
      atoms: [0, 1].flatMap((n) => small.atoms.map(([label, ...r]) => [label, ...r.map((x, i) => x + n * first[i])])),
      cell: [first.map((x) => 2 * x), ...others],
      mesh: { grid: [24, 12, 12] },
    };
    const folded = currents(await rowsOf({ ...job, system: doubled }, options));
    expect.below('each value of J(t) in the doubled cell', worstShare(folded, currents(rows)), 1e-6);
    const error = (list) => {
      const work = (5.43 ** 3 / 4) * list[1].time * sumOf(list, ({ current, field }) => dot(current, field));
      return Math.abs(work / (list.at(-1).energy - list[0].energy) - 1);
    };
    const finer = await rowsOf({ ...job, system, timeStep: 0.02 }, options);
    expect.below('Ω ∫ J·E dt against the energy gained', error(finer), 0.005);
    expect.near('that error at twice the step', error(rows) / error(finer), 4, 0.4);
    const after = finer.filter(({ time }) => time > 10.3).map(({ energy }) => energy / HARTREE);
    expect.below('change of the energy after the pulse, Ha', Math.max(...after) - Math.min(...after), 1e-6);
    const sums = rows.flatMap(({ populations }) => populations.map(({ electrons }) => sumOf(electrons, (q) => q) - 8));
    expect.below('change of Σ q at a k-point', largest(sums), 1e-10);
    const excited = async (amplitude) =>
      (
        await rowsOf(
          { ...job, system, tolerance: 1e-3, field: { ...strong, amplitude }, populations: 'total' },
          options,
        )
      ).at(-1).excited;
    expect.near('exponent of the excited share', Math.log2((await excited(0.004)) / (await excited(0.002))), 2, 0.02);
  }),
  slow('5. at a constant a, the levels at k approach those at k + a as the basis grows', async (expect, options) => {
    const errors = [];
    for (const basis of ['sz', 'dzp', '3z2p'])
      await withChannels(
        { ...silicon, basis, kpoints: { mesh: [2, 2, 2] } },
        options.backend,
        ({ model, state, problem }) => {
          const [k, potential] = [
            [0.1, 0.2, 0.3],
            [0.08, 0.03, 0],
          ];
          const moved = k.map((x, n) => x + dot(potential, problem.cell[n]) / (2 * Math.PI));
          const { values } = instantaneousStates(
            new Frame(model, { gauge: 'velocity' }),
            state.hamiltonians,
            { k, spin: 0 },
            { potential },
          );
          const exact = new BlochSpace(model, moved).states(state.hamiltonians[0]).values;
          errors.push(HARTREE * largest(range(4).map((n) => values[n] + dot(potential, potential) / 2 - exact[n])));
        },
      );
    expect.below('dzp over sz', errors[1] / errors[0], 0.5);
    expect.below('3z2p over dzp', errors[2] / errors[1], 1);
    expect.below('3z2p, eV', errors[2], 0.01);
  }),
  slow('6. H2 in a box: both gauges, and a step against a kick', async (expect, options) => {
    const cell = range(3).map((i) => range(3).map((j) => (i === j ? 9 : 0)));
    const system = { atoms: dimer('H', 'H', 0.77), basis: 'dzp', pseudopotentials: { H: 'troullier-martins' }, cell };
    const job = { system, timeStep: 0.008, duration: 1, tolerance: 1e-4 };
    const field = { kind: 'kick', direction: 'z', strength: 1e-5 };
    const poles = (rows, value) => polesOf(rows.map(value), 0.008).filter(({ energy }) => energy > 5);
    const strongest = (list) => list.reduce((a, b) => (b.size > a.size ? b : a));
    const kick = await rowsOf({ ...job, field, gauge: 'length' }, options);
    const length = poles(kick, ({ dipole }) => dipole[2] / 1e-5);
    const velocity = poles(await rowsOf({ ...job, field }, options), ({ current }) => current[2]);
    expect.near('pole', strongest(velocity).energy, strongest(length).energy, 0.01);
    const step = await rowsOf(
      { ...job, gauge: 'length', field: { kind: 'step', direction: 'z', amplitude: 0.01 } },
      options,
    );
    const perField = ({ dipole }) => ((dipole[2] - kick[0].dipole[2]) * HARTREE) / (0.01 * BOHR);
    const [kicked, stepped] = [strongest(length), strongest(poles(step, perField))];
    expect.near('pole after the step', stepped.energy, kicked.energy, 0.01);
    expect.relative('its share of α', stepped.size, (kicked.size * HARTREE) / kicked.energy, 0.01);
    expect.relative(
      'static α',
      perField(step[0]),
      sumOf(length, ({ size, energy }) => (size * HARTREE) / energy),
      0.01,
    );
  }),
  slow('6. H2: a step gives the α(ω) of a kick', (expect, options) =>
    inFolder({}, async (folder) => {
      const system = { atoms: dimer('H', 'H', 0.77), basis: 'gth-dzvp', quadrature: 'coarse' };
      const frequencies = [0, 8, 13, 20];
      const spectrum = { frequencies, broadening: 1.5 };
      const field = { kind: 'step', direction: 'z', amplitude: 0.01 };
      await rowsOf({ system, field, timeStep: 0.008, duration: 3.2, save: 'h2.run' }, { ...options, folder });
      const stepped = await rowsOf({ task: 'analysis', run: 'h2.run', ...spectrum }, { ...options, folder });
      const kick = { task: 'polarizability', method: 'real-time', system, directions: ['z'], timeStep: 0.008 };
      for (const [n, { alpha }] of (await rowsOf({ ...kick, ...spectrum }, options)).entries())
        expect.relative(`α at ${frequencies[n]} eV`, stepped[n].alpha[2], alpha[2][2], 0.01);
    }),
  ),
  slow('8. silicon on a 2×2×2 mesh has only odd harmonics', async (expect, options) => {
    // 1e11 W/cm²
    const run = (sign) =>
      harmonics(
        { ...small, kpoints: { mesh: [2, 2, 2] } },
        'x',
        sign * 0.0868,
        { frequency: 1.55, cycles: 6, steps: 320 },
        options,
      );
    const [forward, backward] = [await run(1), await run(-1)];
    const reversed = currents(backward.rows).map((current) => current.map((x) => -x));
    expect.below('each value of J under the reversed field', worstShare(reversed, currents(forward.rows)), 1e-6);
  }),
  slow('8. h-BN on a 3×3 mesh has even harmonics along the bond only', async (expect, options) => {
    const system = { ...boronNitride, basis: 'sz', kpoints: { mesh: [3, 3, 1] }, mesh: { grid: [12, 12, 48] } };
    // The third order rings at the gap and leaks over the second, so the even orders are taken from both signs of E.
    const run = async (direction, amplitude) => {
      const under = (sign) =>
        harmonics(system, direction, sign * amplitude, { frequency: 0.8, cycles: 6, steps: 300 }, options);
      const [ahead, back, axis] = [await under(1), await under(-1), 'xy'.indexOf(direction)];
      const even = sumOf(ahead.rows, ({ current }, n) => (current[axis] + back.rows[n].current[axis]) ** 2);
      return { even, third: ahead.orders[2] };
    };
    // At 0.04 V/Å the fourth order, which reaches the gap, is already a large part of the even ones.
    const [bond, weaker] = [await run('y', 0.01), await run('y', 0.005)];
    expect.below('even orders, zigzag over bond', (await run('x', 0.04)).even / (await run('y', 0.04)).even, 1e-3);
    expect.relative('exponent of the even orders', Math.log2(bond.even / weaker.even), 4, 0.05);
    expect.relative('exponent of order 3', Math.log2(bond.third / weaker.third), 6, 0.05);
  }),
];
