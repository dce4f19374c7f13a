// Small magnets for the spin susceptibility.
import { KohnSham } from '#dist/dft/planewave/model.js';
import { readPwInput } from '#dist/io/espresso/input.js';
import { withBackend } from '#dist/linalg/backend.js';
import { range } from '#dist/linalg/matrix.js';
import { folded, moved } from '#dist/model/structure.js';
import { extendChain, startChain } from '#dist/numerics/chain.js';
import { chainResolvent } from '#dist/numerics/chain-spectrum.js';
import { seededUniform } from '#dist/numerics/random.js';
import { spinKernel } from '#dist/response/magnons/kernel.js';
import { SpinLiouvillian } from '#dist/response/magnons/liouvillian.js';
import { filledBands } from '#dist/response/magnons/magnet.js';
import { inFolder, pwInput } from './espresso.js';

export const COLLINEAR = 'nspin=2, tot_magnetization=0';
/** Along (1, 1, 1). */
export const TURNED = 'noncolin=.true., angle1(1)=54.7356103172, angle1(2)=54.7356103172, angle2(1)=45, angle2(2)=45';

/** Hydrogen with opposite moments on the two sites of a bcc cell. */
export const antiferromagnet = (spin, { cutoff = 'ecutwfc=6', mesh = '2 2 2', second = 0.5 } = {}) =>
  pwInput({
    system: `ibrav=1, celldm(1)=6.5, ${cutoff}, ${spin}, starting_magnetization(1)=1, starting_magnetization(2)=-1`,
    species: { H1: 'gth-lda', H2: 'gth-lda' },
    atoms: [
      ['H1', 0, 0, 0],
      ['H2', second, 0.5, 0.5],
    ],
    unit: 'crystal',
    kpoints: `automatic\n${mesh} 0 0 0`,
  });

export const problemOf = (text) =>
  inFolder({ 'pw.in': text }, (folder) =>
    readPwInput('pw.in', { resolve: (name) => `${folder}/${name}` }, { spinors: true }),
  );

/** Gives the first species a p projector that does nothing but couple spin and orbit. */
export function addSpinOrbit(problem, strength) {
  const { pseudopotential } = problem.species[0];
  const size = pseudopotential.projectors.length + 1;
  const values = pseudopotential.radii.map((r) => r ** 3 * Math.exp(-r * r));
  problem.species[0].pseudopotential = {
    ...pseudopotential,
    projectors: [...pseudopotential.projectors, { l: 1, values }],
    couplings: range(size).map((i) => range(size).map((j) => pseudopotential.couplings[i]?.[j] ?? 0)),
    spinOrbit: range(size).map((i) => range(size).map((j) => Number(i === size - 1 && j === i))),
  };
  problem.spinors.spinOrbit = strength;
  return problem;
}

/** A metal without any symmetry: spin-orbit coupling, and a magnetisation at random. It is not self-consistent. */
export async function randomMetal(smearing) {
  const problem = await problemOf(
    pwInput({
      system: `ibrav=8, celldm(1)=5, celldm(2)=0.9, celldm(3)=0.95, ecutwfc=2.6, nr1=8, nr2=8, nr3=8, nosym=.true., noncolin=.true., nbnd=4, occupations='smearing', smearing='${smearing}', degauss=0.12`,
      species: { Al: 'gth-lda' },
      atoms: [['Al', 0.3, 0.1, 0.7]],
      kpoints: 'automatic\n3 1 1 0 0 0',
    }),
  );
  const model = new KohnSham(addSpinOrbit(problem, 2));
  const random = seededUniform(5);
  const input = [0.024, 0.002, -0.001, 0.003].map((mean) =>
    new Float64Array(model.grid.length).map((_, at) => (at === 0 ? mean : at === 1 ? 0 : 4e-4 * random())),
  );
  return { model, input };
}

const none = new Float64Array(0);
const NO_STATES = {
  basis: { miller: new Int32Array(0), kinetic: none, projectors: none },
  psi: none,
  values: none,
  occupations: none,
  lowestEmpty: Number.POSITIVE_INFINITY,
};

/** With `oneSided`, all pairs lie between k and k + q, as in the formula of Adler and Wiser. */
export async function liouvillianOf(magnet, q, { oneSided, ...options }) {
  const { model, hamiltonian, kpoints, densities } = magnet;
  const at = (sign) =>
    filledBands(
      magnet,
      kpoints.map(({ k }) => moved(k, folded(q), sign)),
      options,
    );
  const [bands, ahead, weights] = [await at(0), await at(1), kpoints.map(({ weight }) => weight)];
  const behind = oneSided ? bands.map(() => NO_STATES) : await at(-1);
  return withBackend(options.backend, () => {
    const frozen = { ...model.problem, hamiltonian, bands, kernel: spinKernel(model, densities), weights };
    if (!oneSided) return new SpinLiouvillian(frozen, { q, ahead, behind });
    return new SpinLiouvillian(
      { ...frozen, bands: [...bands, ...ahead], weights: [...weights, ...weights] },
      { q, ahead: [...ahead, ...behind], behind: [...behind, ...bands] },
    );
  });
}

/** The column of χ for a field, as a function of the complex frequency. */
export const columnOf = (operator, axis, recursion, steps) =>
  chainResolvent(extendChain(operator, startChain(operator, recursion, operator.source(axis)), steps), 'none');
