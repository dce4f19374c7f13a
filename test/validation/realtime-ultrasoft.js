// Plane-wave ground states against Quantum ESPRESSO 6.7, and their propagation in time.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runJob } from 'greenwave';
import { overlaps } from '#dist/dft/planewave/basis.js';
import { solveGroundState } from '#dist/dft/planewave/ground-state.js';
import { KohnSham } from '#dist/dft/planewave/model.js';
import { readDocument } from '#dist/io/document.js';
import { readPwInput } from '#dist/io/espresso/input.js';
import { restoredDensities } from '#dist/io/ground-state-file.js';
import { loadPlaneWaves, withGroundState } from '#dist/job/planewave-system.js';
import { kernels, withBackend } from '#dist/linalg/backend.js';
import { range } from '#dist/linalg/matrix.js';
import { BOHR, HARTREE, RYDBERG } from '#dist/model/units.js';
import { addComplex } from '#dist/numerics/cocg.js';
import { addScaled, joinVectors, sumOf } from '#dist/numerics/vectors.js';
import { orbitalsOf } from '#dist/realtime/dipole.js';
import { kicked, positionField, sawtoothPosition } from '#dist/realtime/kick.js';
import { Planes } from '#dist/realtime/planes.js';
import { Propagator } from '#dist/realtime/propagator.js';
import { launch, plateau, travellingPacket } from '#dist/realtime/wave-packet.js';
import { root } from '../../scripts/sources.js';
import {
  compareWithCase,
  DEBIAN_PSEUDO,
  data,
  dataPath,
  groundState,
  hasDebianPseudo,
  inFolder,
  inRydbergUnits,
  pwInput,
  runInput,
} from '../support/espresso.js';
import { referencePath } from '../support/reference.js';
import { difference } from '../support/validation.js';

const cases = data('results.json');
const reference = (name) => referencePath('espresso', name);
const skip = !hasDebianPseudo;

/** The tolerance of the energy for each atom, in Ry. */
const PER_ATOM = {
  si: 1e-6,
  'si-gth': 1e-6,
  ch4: 1e-6,
  'ch4-gth': 1e-6,
  co: 1e-5,
  fe: 1e-5,
  'fe-lda': 1e-6,
  'h-afm': 1e-6,
};

const referenceCases = Object.entries(PER_ATOM).map(([name, perAtom]) => ({
  name: `the unchanged input ${name}`,
  slow: name !== 'si',
  skip: !existsSync(reference(`${name}.scf.in`)),
  async run(expect, backend) {
    const bands = name === 'si' ? { bands: { file: reference('si.bands.in') } } : {};
    const {
      results: [result],
    } = await runJob(
      { task: 'ground-state', system: { file: reference(`${name}.scf.in`) }, ...bands },
      { backend, workers: 0 },
    );
    compareWithCase(expect, result, cases[name], perAtom);
    if (result.bands)
      expect.near(
        'bands at Γ, X and L',
        result.bands.map((row) => row.energies),
        cases.si.bands_at_gamma_X_L.map((row) => row.eV),
        1e-3,
      );
  },
}));

const builtInCases = ['si-gth', 'h-afm', 'ch4-gth'].map((name) => ({
  name: `${name} with the built-in potentials`,
  slow: name === 'ch4-gth',
  async run(expect, backend) {
    compareWithCase(
      expect,
      await groundState(readFileSync(dataPath(`${name}.scf.in`), 'utf8'), {}, { backend }),
      cases[name],
      PER_ATOM[name],
    );
  },
}));

const peerCases = data('peer.json').map(({ about, input, energy, forces, slow }) => ({
  name: about,
  slow,
  skip,
  async run(expect, backend) {
    const result = await groundState(`&control pseudo_dir='${DEBIAN_PSEUDO}' /\n${input}`, {}, { backend });
    expect.near('total energy, Ry', result.totalEnergy / RYDBERG, energy, 2e-5 * forces.length);
    expect.near('forces, Ry/bohr', inRydbergUnits(result.forces), forces, 2e-5);
  },
}));

const SIDE = 0.633353;
const methane = pwInput({
  system: 'ibrav=1, celldm(1)=14, ecutwfc=25, ecutrho=200',
  species: { C: 'C.pz-rrkjus.UPF', H: 'H.pz-vbc.UPF' },
  atoms: [
    ['C', 0, 0, 0],
    ...[
      [1, 1, 1],
      [-1, -1, 1],
      [-1, 1, -1],
      [1, -1, -1],
    ].map((signs) => ['H', ...signs.map((sign) => sign * SIDE)]),
  ],
  unit: 'angstrom',
  electrons: 'conv_thr=1d-16',
});
/** Skew, and with low cutoffs: its checks hold at any. */
const water = pwInput({
  system: 'ibrav=1, celldm(1)=10, ecutwfc=12, ecutrho=80, nosym=.true.',
  species: { O: 'O.pz-rrkjus.UPF', H: 'H.pz-vbc.UPF' },
  atoms: [
    ['O', 0, 0, 0],
    ['H', 1.6, 0.7, 0.5],
    ['H', -0.9, 1.5, -0.5],
  ],
  electrons: 'conv_thr=1d-16',
});

/** Runs synchronous `work(propagator, orbitals, state)` on a ground state. */
function withPropagator(text, backend, work) {
  return inFolder({ 'pw.in': text }, async (folder) => {
    const system = await loadPlaneWaves({ file: `${folder}/pw.in` }, { resolve: (path) => path });
    return withGroundState(system, { backend, workers: 0 }, async ({ model, state, on }) =>
      on(() => work(new Propagator(model, orbitalsOf(state)), orbitalsOf(state), state)),
    );
  });
}

/** The largest entry of ⟨ψ_m|S|ψ_n⟩ - δ_mn, and all of them. */
function overlapErrors({ basis, model }, orbitals) {
  const block = joinVectors(orbitals.map(({ psi }) => psi));
  const parts = overlaps(basis, block, model.nonlocal.overlapped(basis, block));
  const part = (i, j) => parts[2 * (i + 2 * orbitals.length * j)];
  const all = orbitals.flatMap((_, m) =>
    orbitals.flatMap((_, n) => [
      part(2 * m, 2 * n) + part(2 * m + 1, 2 * n + 1) - Number(m === n),
      part(2 * m, 2 * n + 1) - part(2 * m + 1, 2 * n),
    ]),
  );
  return { all, largest: Math.max(...all.map(Math.abs)) };
}

function evolve(propagator, start, timeStep, steps, corrector = true) {
  const stepping = { timeStep, origin: start.at(-1).level, tolerance: 1e-12 };
  let orbitals = start;
  for (let n = 0; n < steps; n++) {
    const densities = propagator.densities(orbitals);
    const now = corrector ? undefined : propagator.screening(densities);
    orbitals = now
      ? orbitals.map((orbital) => propagator.step(now, orbital, stepping))
      : propagator.selfConsistentStep(orbitals, densities, stepping);
  }
  return orbitals;
}

const kickedAlongX = (propagator, orbitals, kick) =>
  kicked(propagator, orbitals, [sawtoothPosition(propagator, [1, 0, 0])], [kick, 0, 0]);
const dipoleOf = (propagator, orbitals) =>
  propagator.model.grid.integral(positionField(propagator.model, [1, 0, 0]), propagator.densities(orbitals)[0]);
const spectrum = (text, job, backend) =>
  runInput(text, { task: 'polarizability', method: 'real-time', ...job }, { backend, workers: undefined });

/** The top of Im α within a range, and the oscillator strength under it. */
function line(rows, axis, from, to) {
  const part = rows.filter(({ frequency }) => frequency >= from && frequency <= to);
  const heights = part.map(({ frequency, alpha }) => (2 * frequency * alpha[axis][axis][1]) / (Math.PI * HARTREE ** 2));
  return {
    energy: part.reduce((a, b) => (a.alpha[axis][axis][1] > b.alpha[axis][axis][1] ? a : b)).frequency,
    strength: heights.reduce((a, b) => a + b) * (part[1].frequency - part[0].frequency),
  };
}

const inText = (text) => (job, backend) => spectrum(text, job, backend);
const inFile = (file) => async (job, backend) =>
  (await runJob({ task: 'polarizability', method: 'real-time', system: { file }, ...job }, { backend })).results;

const lanczosCases = [
  ['ch4-gth', inFile(dataPath('ch4-gth.scf.in')), 0, {}, false],
  ['co', inFile(reference('co.scf.in')), 2, { broadening: 2.5 }, !existsSync(reference('co.scf.in'))],
  ['ultrasoft water with the sawtooth', inText(water), 1, { position: 'sawtooth' }, skip, 0.004],
].map(([name, run, axis, choice, absent, timeStep]) => ({
  name: `α(ω) of ${name} is that of Liouville-Lanczos`,
  slow: true,
  skip: absent,
  async run(expect, backend) {
    const job = { frequencies: [0, 5, 7, 8.5, 10], broadening: 1.2, directions: ['xyz'[axis]], ...choice };
    const [rows, exact] = [
      await run({ ...job, timeStep }, backend),
      await run({ ...job, method: 'liouville-lanczos' }, backend),
    ];
    for (const [n, { frequency, alpha }] of rows.entries())
      expect.relative(`at ${frequency} eV`, alpha[axis][axis], exact[n].alpha[axis][axis], 0.01);
  },
}));

export const checks = [
  ...referenceCases,
  ...builtInCases,
  ...peerCases,
  {
    name: '1. ultrasoft methane',
    slow: true,
    skip,
    async run(expect, backend) {
      const { totalEnergy, kpoints } = await groundState(methane, {}, { backend });
      expect.near('energy, Ry', totalEnergy / RYDBERG, -15.99764, 2e-5);
      expect.near('levels, eV', kpoints[0].energies, [-16.458, -8.945, -8.945, -8.945], 2e-3);
      await withPropagator(methane, backend, (propagator, orbitals) => {
        expect.near('electrons', propagator.densities(orbitals)[0][0] * 14 ** 3, 8, 1e-8);
        const bare = orbitals.reduce((sum, { psi }) => sum + 2 * psi.reduce((square, c) => square + c * c, 0), 0);
        expect.above('missing without augmentation', Math.abs(bare - 8), 1e-3);
      });
    },
  },
  {
    name: '2. the response of ultrasoft methane',
    slow: true,
    skip,
    async run(expect, backend) {
      const job = {
        frequencies: { from: 0, to: 9, count: 901 },
        broadening: 0.5,
        window: 'gaussian',
        directions: ['x'],
      };
      const rows = await spectrum(methane, job, backend);
      expect.relative('static α', rows[0].alpha[0][0][0], 19.4, 0.05);
      expect.near('first bright pole, eV', line(rows, 0, 7, 8.9).energy, 8.37, 0.03);
    },
  },
  {
    name: '3. the proper kick keeps the overlaps',
    skip,
    run: (expect, backend) =>
      withPropagator(water, backend, (propagator, orbitals) => {
        const { model, basis } = propagator;
        const errors = [1e-3, 1e-4].map(
          (kick) => overlapErrors(propagator, kickedAlongX(propagator, orbitals, kick)).largest,
        );
        expect.below('error at 1e-3', errors[0], 3e-6);
        expect.relative('it is of second order', errors[0] / errors[1], 100, 0.01);
        const phase = {
          values: model.smooth.values([positionField(model, [1e-4, 0, 0])]),
          couplings: model.nonlocal.bare.map(() => 0),
        };
        const bare = orbitals.map(({ psi }) => ({
          psi: addComplex(
            psi.slice(),
            [0, 1],
            propagator.apply(
              phase,
              psi,
              basis.kinetic.map(() => 0),
            ).h,
          ),
        }));
        expect.above('the bare phase, over the proper kick', overlapErrors(propagator, bare).largest / errors[1], 10);
      }),
  },
  // The sawtooth takes the paper's ultrasoft kick and augmented dipole. Its tensors differ by 0.2 %, through the second order
  // of the kick: in α_xx the difference falls tenfold with a tenth of the kick.
  ...Object.entries({ commutator: 1e-3, sawtooth: 3e-3 }).map(([position, tolerance]) => ({
    name: `3. the tensor of skew water, by the ${position}`,
    slow: true,
    skip,
    async run(expect, backend) {
      const job = { frequencies: [3], broadening: 2, window: 'gaussian', position };
      const tensor = async (directions) => (await spectrum(water, { ...job, directions }, backend))[0].alpha;
      const alpha = await tensor(['x', 'y', 'z']);
      expect.above('α_xy', Math.abs(alpha[0][1][0]), 0.05);
      expect.relative('α_yx', alpha[1][0], alpha[0][1], 0.01);
      expect.relative(
        'from other directions',
        await tensor([
          [1, 1, 0],
          [0, 1, 2],
          [-1, 0, 1],
        ]),
        alpha,
        tolerance,
      );
    },
  })),
  {
    name: '4. conservation',
    slow: true,
    skip,
    run: (expect, backend) =>
      withPropagator(methane, backend, (propagator, orbitals) => {
        const start = kickedAlongX(propagator, orbitals, 1e-3);
        expect.near(
          'overlaps after 200 steps',
          overlapErrors(propagator, evolve(propagator, start, 0.33, 200)).all,
          overlapErrors(propagator, start).all,
          1e-8,
        );
        expect.near(
          'dipole without a kick',
          dipoleOf(propagator, evolve(propagator, orbitals, 0.33, 200)),
          dipoleOf(propagator, orbitals),
          1e-6,
        );
      }),
  },
  {
    name: '4. the order of the steps',
    slow: true,
    skip,
    run: (expect, backend) =>
      withPropagator(water, backend, (propagator, orbitals) => {
        const start = kickedAlongX(propagator, orbitals, 1e-3);
        for (const corrector of [false, true]) {
          const [a, b, c] = [40, 80, 160].map((steps) =>
            dipoleOf(propagator, evolve(propagator, start, 1 / steps, steps, corrector)),
          );
          expect.relative(
            corrector ? 'with the corrector' : 'without it',
            difference(a, b) / difference(b, c),
            corrector ? 4 : 2,
            0.1,
          );
        }
      }),
  },
  {
    name: '5. the sodium dimer, against Casida in a large Gaussian basis',
    slow: true,
    async run(expect, backend) {
      const dimer = pwInput({
        system: "ibrav=8, A=20, B=18, C=18, ecutwfc=8, assume_isolated='mt'",
        species: { Na: 'gth-lda-q1' },
        atoms: [
          ['Na', -1.5, 0, 0],
          ['Na', 1.5, 0, 0],
        ],
        unit: 'angstrom',
      });
      const job = {
        frequencies: { from: 1, to: 3.4, count: 481 },
        broadening: 0.17,
        window: 'gaussian',
        directions: ['x', 'y'],
        timeStep: 0.036,
      };
      const rows = await spectrum(dimer, job, backend);
      for (const [axis, from, to, energy, strength] of [
        [0, 1.4, 2.8, 2.097, 1.9],
        [1, 2, 3.25, 2.685, 1.6],
      ]) {
        const found = line(rows, axis, from, to);
        expect.near('line, eV', found.energy, energy, 0.05);
        expect.relative('its strength', found.strength, strength, 0.05);
      }
      // The card's third line, at 3.67 eV, lies above the ionisation threshold of 3.24 eV and belongs to its basis: in
      // PySCF, one more diffuse s and p shell splits it into 3.43 and 3.97 eV. With two more, α off the real axis has
      // settled to 0.1 % at this value, and it tests the same strength.
      const [{ alpha }] = await spectrum(
        dimer,
        { frequencies: [3.67], broadening: 1, directions: ['y'], timeStep: 0.036 },
        backend,
      );
      expect.relative('α_yy at 3.67 + i eV', alpha[1][1], [-65.92, 135.05], 0.03);
    },
  },
  {
    name: '6. the gold chain',
    slow: true,
    skip,
    async run(expect, backend) {
      const system =
        "ibrav=8, A=2.88, B=9, C=9, ecutwfc=25, ecutrho=200, occupations='smearing', smearing='fd', degauss=0.005";
      const chain = pwInput({
        system,
        species: { Au: 'Au.pz-rrkjus_aewfc.UPF' },
        atoms: [['Au', 0, 0, 0]],
        kpoints: 'automatic\n24 1 1 0 0 0',
        electrons: 'conv_thr=1d-8',
      });
      const { totalEnergy, kpoints, fermiLevel } = await groundState(chain, {}, { backend });
      expect.near('energy, Ry', totalEnergy / RYDBERG, -66.6532, 1e-3);
      expect.near(
        'band 6, eV',
        [5, 6, 7].map((n) => kpoints[n].energies[5] - fermiLevel),
        [-0.239, -0.033, 0.287],
        0.02,
      );
    },
  },
  {
    name: '6. a packet in a perfect chain of gold',
    slow: true,
    skip,
    // The loop of 48 atoms would take long, so they get the density and the wave of one cell. It is narrower than the
    // card's, with lower cutoffs.
    async run(expect, backend) {
      const [count, spacing, width, band, timeStep] = [48, 2.88, 10, 5, 6];
      const chain = (atoms, kpoints) =>
        pwInput({
          system: `ibrav=8, A=${atoms * spacing}, B=5.5, C=5.5, ecutwfc=16, ecutrho=96, occupations='smearing', smearing='fd', degauss=0.005`,
          species: { Au: 'Au.pz-rrkjus_aewfc.UPF' },
          atoms: range(atoms).map((n) => ['Au', n * spacing, 0, 0]),
          unit: 'angstrom',
          kpoints,
          electrons: 'conv_thr=1d-9',
        });
      const [cell, long] = await inFolder(
        { cell: chain(1, `automatic\n${count} 1 1 0 0 0`), long: chain(count, 'gamma') },
        (folder) =>
          Promise.all(
            ['cell', 'long'].map((name) => loadPlaneWaves({ file: `${folder}/${name}` }, { resolve: (path) => path })),
          ),
      );
      const { state, waves } = await withGroundState(cell, { backend, workers: 0 }, async ({ state, model }) => ({
        state,
        waves: model.grid.waves,
      }));
      const carrier = 18;
      const { basis, psi } = state.channels[carrier];
      const length = (count * spacing) / BOHR;
      withBackend(backend, () => {
        const model = new KohnSham(long.problem);
        const propagator = new Propagator(model);
        const widened = (miller, shift) => miller.map((m, at) => (at % 3 === 0 ? count * m + shift : m));
        const stored = { volume: model.grid.volume, miller: widened(waves.miller, 0), densities: state.input };
        const screening = model.screening(model.interaction(restoredDensities(model, stored)).potentials);
        const [rows, values] = [2 * basis.kinetic.length, new Float64Array(2 * model.smooth.points)];
        kernels().blochToGrid(
          propagator.box,
          widened(basis.miller, carrier),
          psi.subarray(band * rows, (band + 1) * rows),
          values,
        );
        const wave = new Float64Array(4 * propagator.basis.kinetic.length);
        const parts = joinVectors([0, 1].map((part) => values.filter((_, at) => at % 2 === part)));
        kernels().fieldsToWaves(propagator.box, propagator.basis.miller, parts, wave);
        const track = { axis: 0, centre: 0.25, width: width / (count * spacing) };
        const packet = launch(propagator, screening, { spin: 0, psi: wave }, track, timeStep);
        const stepping = { timeStep, origin: packet.orbital.level, tolerance: 1e-5 };
        const steps = Math.round(0.5 / (packet.velocity * timeStep));
        let { orbital } = packet;
        for (let n = 0; n < steps; n++) orbital = propagator.step(screening, orbital, stepping);
        const [[density], planes] = [propagator.densities([orbital]), new Planes(model.grid, 0)];
        // It is now half a cell further. What had stayed or turned back would lie in the first half.
        expect.above('transmission', planes.charge(density, 0.48, 1.02), 0.98);
        const travelled = 0.5 + model.grid.integral(planes.sawtooth(0.25), density);
        const levels = state.channels.map(({ values }) => values[band]);
        const weights = levels
          .slice(1)
          .map((_, n) => Math.exp(-2 * (2 * Math.PI * track.width * (n + 0.5 - carrier)) ** 2));
        const slope = sumOf(weights, (w, n) => w * (levels[n + 1] - levels[n])) / sumOf(weights, (w) => w);
        expect.relative(
          'velocity, atomic units',
          (travelled * length) / (steps * timeStep),
          (slope * length) / (2 * Math.PI),
          0.05,
        );
      });
    },
  },
  {
    name: '6. a packet through a junction, against the phase shifts of its ring',
    slow: true,
    async run(expect, backend) {
      const folder = join(root, 'examples/tasks');
      const job = await readDocument(join(folder, 'wave-packet.yaml'));
      const first = async (given) => (await runJob(given, { backend, folder, workers: 0 })).results[0];
      const packet = await first(job);
      const [perfect, split] = await Promise.all(
        [job.lead, job.system].map(
          async (system) =>
            (await first({ task: 'ground-state', system, bands: { kpoints: [[0, 0, 0]], count: 50 } })).bands[0]
              .energies,
        ),
      );
      // In a ring of length L the levels obey kL ± θ + φ = 2πn, where cos²θ is the transmission of the scatterer.
      const middle = (packet.band + 1) / 2;
      const pairs = range(13, middle - 6).map((n) => {
        const spacing = (perfect[2 * n + 2] - perfect[2 * n - 2]) / 2;
        const weight = Math.exp(-2 * (((2 * Math.PI * job.width) / 80) * (n - middle)) ** 2);
        return { weight, transmission: Math.cos((Math.PI * (split[2 * n] - split[2 * n - 1])) / spacing) ** 2 };
      });
      const mean =
        sumOf(pairs, ({ weight, transmission }) => weight * transmission) / sumOf(pairs, ({ weight }) => weight);
      expect.near('transmission', packet.transmission, mean, 0.02);
    },
  },
  {
    name: '6. a packet in a perfect chain, of hydrogen',
    slow: true,
    async run(expect, backend) {
      const [count, spacing, width] = [48, 1.25, 2.8];
      const chain = (atoms, kpoints) =>
        pwInput({
          system: `ibrav=8, A=${atoms * spacing}, B=2.8, C=2.8, ecutwfc=13, occupations='smearing', degauss=0.1`,
          species: { H: 'gth-lda' },
          atoms: range(atoms).map((n) => ['H', n * spacing, 0, 0]),
          unit: 'angstrom',
          kpoints,
          electrons: 'conv_thr=1d-7, mixing_beta=0.3',
        });
      const [packet] = await runInput(
        chain(count, 'gamma'),
        { task: 'wave-packet', axis: 0, centre: 12, width, detector: 21 },
        { backend },
      );
      expect.above('transmission', packet.transmission, 0.98);
      // The slope of the band of one cell, over the Gaussian of the packet's wave numbers.
      const ks = range(21).map((n) => 0.25 + (n - 10) / 100);
      const { bands } = await groundState(
        chain(1, `automatic\n${count} 1 1 0 0 0`),
        { bands: { kpoints: ks.map((k) => [k, 0, 0]) } },
        { backend },
      );
      const weights = range(20).map((n) =>
        Math.exp(-2 * ((2 * Math.PI * width * (ks[n] + 0.005 - 0.25)) / spacing) ** 2),
      );
      const slope =
        weights.reduce((sum, w, n) => sum + w * (bands[n + 1].energies[0] - bands[n].energies[0]), 0) /
        weights.reduce((a, b) => a + b);
      expect.relative('velocity, Å/fs', packet.velocity, (slope * spacing) / (0.01 * 2 * Math.PI * 0.6582119569), 0.05);
    },
  },
  {
    name: '7. a packet on a barrier',
    run(expect) {
      const [length, spread, timeStep] = [100 * Math.PI, 0.05, 0.25];
      const problem = {
        cell: [
          [length, 0, 0],
          [0, 0.5, 0],
          [0, 0, 0.5],
        ],
        atoms: [],
        species: [],
        spins: 1,
        cutoff: 8,
        densityCutoff: 32,
        symmetry: 'none',
      };
      const propagator = new Propagator(new KohnSham(problem));
      const { points } = propagator.model.smooth;
      const along = (f) => range(points).map((n) => f((n * length) / points));
      const screening = [
        { values: Float64Array.from(along((x) => 0.5 / Math.cosh(x - 160) ** 2)), couplings: new Float64Array(0) },
      ];
      // Backwards, so that the launch must turn it.
      const psi = new Float64Array(4 * propagator.basis.kinetic.length);
      kernels().fieldsToWaves(
        propagator.box,
        propagator.basis.miller,
        Float64Array.from([...along(Math.sin), ...along(Math.cos)]),
        psi,
      );
      const track = { axis: 0, centre: 100 / length, width: 1 / (2 * spread * length), detector: 165 / length };
      const { orbital, velocity } = launch(propagator, screening, { spin: 0, psi }, track, timeStep);
      expect.relative('velocity', velocity * length, 1, 1e-3);
      const stepping = { timeStep, origin: orbital.level, tolerance: 1e-8 };
      const { samples } = travellingPacket
        .prepare({ problem, screening, track, stepping })
        .evaluate({ orbital, steps: 1000 });
      const exact = (k) =>
        Math.sinh(Math.PI * k) ** 2 / (Math.sinh(Math.PI * k) ** 2 + Math.cosh((Math.PI * Math.sqrt(3)) / 2) ** 2);
      const mean = range(121).reduce(
        (sum, n) =>
          sum +
          (exact(1 + ((n - 60) * spread) / 10) * Math.exp(-((n - 60) ** 2) / 200)) / (10 * Math.sqrt(2 * Math.PI)),
        0,
      );
      expect.near('transmission', plateau(samples, track, velocity, timeStep).transmission, mean, 0.005);
    },
  },
  {
    name: 'static α in PBE is the dipole in a finite field',
    slow: true,
    async run(expect, backend) {
      const molecule = pwInput({
        system: 'ibrav=1, celldm(1)=9, ecutwfc=5, nosym=.true.',
        species: { H: 'gth-pbe' },
        atoms: [
          ['H', 0, 0, 0],
          ['H', 1.5, 0, 0],
        ],
        electrons: 'conv_thr=1d-14',
      });
      const problem = await inFolder({ 'pw.in': molecule }, (folder) =>
        readPwInput(`${folder}/pw.in`, { resolve: (path) => path }),
      );
      const dipoleIn = async (field) => {
        const model = withBackend(backend, () => new KohnSham(problem));
        const position = positionField(model, [1, 0, 0]);
        addScaled(model.local, -field, position);
        return model.grid.integral(position, (await solveGroundState(model, { backend, workers: 0 })).output[0]);
      };
      const [{ alpha }] = await spectrum(
        molecule,
        {
          frequencies: [0],
          broadening: 0.7,
          window: 'gaussian',
          directions: ['x'],
          timeStep: 0.024,
          position: 'sawtooth',
        },
        backend,
      );
      expect.relative('α_xx', alpha[0][0][0], ((await dipoleIn(1e-3)) - (await dipoleIn(-1e-3))) / 2e-3, 0.01);
    },
  },
  ...lanczosCases,
];
