// Casida's equations against PySCF 2.14 and CP2K 2023.1, against finite differences, and as the check of other methods.
import { densityMatricesOf } from '#dist/dft/orbitals/states.js';
import { withOrbitalState } from '#dist/job/orbital-system.js';
import { PulayMixer } from '#dist/numerics/pulay.js';
import { addScaled, innerProduct } from '#dist/numerics/vectors.js';
import { hasNwchemLibrary, methane, orbitalProblem, water } from '../support/orbitals.js';
import { meanAlpha, resultsOf } from '../support/products.js';

const job = { task: 'polarizability', method: 'casida', frequencies: [0, 15], broadening: 0 };
const system = { atoms: water, basis: 'gth-dzvp', xc: 'pade' };

/** The levels that absorb, as [energy, strength along one direction]. */
function brightOf({ excitations }, degeneracy = 1) {
  const bright = excitations.filter(({ strength }) => strength > 1e-4).filter((_, n) => n % degeneracy === 0);
  return [bright.map(({ energy }) => energy), bright.map(({ strength }) => 3 * strength)];
}

const largestShare = (values, exact) =>
  Math.max(...values.map(([re, im], n) => Math.hypot(re - exact[n][0], im - exact[n][1]) / Math.hypot(...exact[n])));

/** α along z, from the self-consistent dipoles in two weak fields. */
function finiteFieldAlpha({ model, state }) {
  const [position, [channel], field] = [model.positionMatrices()[2], state.channels, 2e-4];
  const dipoles = [field, -field].map((strength) => {
    const mixer = new PulayMixer({ history: 12, metric: (r) => r, precondition: (r) => r.map((x) => x / 2) });
    let [input, matrices] = [addScaled(state.hamiltonians[0].slice(), strength, position)];
    for (let step = 0; step < 16; step++) {
      matrices = densityMatricesOf(model, [{ ...channel, ...channel.space.states(input) }]);
      const output = addScaled(model.meanField(matrices).hamiltonians[0], strength, position);
      input = mixer.next(input, addScaled(output, -1, input));
    }
    return -innerProduct(matrices[0], position);
  });
  return (dipoles[0] - dipoles[1]) / (2 * field);
}

export const checks = [
  {
    name: 'water: the full poles, and those of Tamm and Dancoff',
    async run(expect, backend) {
      const [full] = await resultsOf({ ...job, system }, { backend });
      const [energies, strengths] = brightOf(full);
      expect.near('energies', energies, [8.22, 10.33, 12.75, 14.613], 2e-3);
      expect.near('strengths', strengths, [0.0503, 0.3, 0.235, 1.105], 1e-3);
      expect.near(
        'static α',
        full.alpha.map((row, n) => row[n][0]),
        [3.146, 7.692, 6.069],
        2e-3,
      );
      const [truncated] = await resultsOf({ ...job, system, tammDancoff: true }, { backend });
      expect.near('Tamm-Dancoff', brightOf(truncated)[0], [8.26, 10.401, 12.836, 14.691], 3e-3);
    },
  },
  {
    name: 'two spins add the triplets, and change no α',
    slow: true,
    async run(expect, backend) {
      const [[closed], [open]] = [
        await resultsOf({ ...job, system }, { backend }),
        await resultsOf({ ...job, system: { ...system, moment: 0 } }, { backend }),
      ];
      expect.near('α', open.alpha, closed.alpha, 1e-4);
      expect.below('the lowest level', open.excitations[0].energy, closed.excitations[0].energy - 0.5);
    },
  },
  {
    name: 'PBE and a mesh, against a finite field',
    slow: true,
    async run(expect, backend) {
      const soft = { basis: 'dzp', pseudopotentials: { O: 'troullier-martins', H: 'troullier-martins' } };
      for (const [name, more] of Object.entries({ PBE: { xc: 'pbe' }, mesh: { ...soft, xc: 'lda' } })) {
        const [{ alpha }] = await resultsOf({ ...job, system: { ...system, ...more } }, { backend });
        const problem = await orbitalProblem({ ...system, ...more });
        expect.relative(
          name,
          alpha[2][2][0],
          await withOrbitalState(problem, { backend }, (solved) => solved.on(() => finiteFieldAlpha(solved))),
          5e-4,
        );
      }
    },
  },
  {
    name: 'methane with all its electrons, in aug-cc-pVDZ',
    slow: true,
    skip: !hasNwchemLibrary,
    async run(expect, backend) {
      const [result] = await resultsOf(
        { ...job, frequencies: [12.4], system: { atoms: methane, basis: 'aug-cc-pvdz', xc: 'vwn' } },
        { backend },
      );
      const [energies, strengths] = brightOf(result, 3);
      expect.near('energies', energies, [9.157, 10.227, 11.993, 12.314], 0.02);
      for (const [n, strength] of [0.265, 0.08, 0.22, 0.206].entries())
        expect.relative(`strength ${n + 1}`, strengths[n], strength, 0.02);
    },
  },
  {
    name: 'methane in aug-cc-pVTZ, as in the paper of Hanasaki et al.',
    slow: true,
    skip: !hasNwchemLibrary,
    async run(expect, backend) {
      const large = { atoms: methane, basis: 'aug-cc-pvtz', xc: 'vwn-rpa', quadrature: 'coarse' };
      const [result] = await resultsOf({ ...job, frequencies: [17], system: large }, { backend });
      const [energies, strengths] = brightOf(result, 3);
      // The paper does not list the weak line at 16.24 eV.
      const strong = energies.filter((_, n) => strengths[n] > 0.03);
      expect.near('the paper', strong, [9.36, 10.4, 11.96, 12.04, 13.03, 13.67, 16.62], 0.03);
      expect.near('the reference run', strong, [9.345, 10.395, 11.952, 12.032, 13.022, 13.654, 16.609], 2e-3);
    },
  },
  {
    name: 'the product basis comes closer as its thresholds tighten',
    slow: true,
    async run(expect, backend) {
      const given = { ...job, system, frequencies: [0, 8.3, 10.4, 14.5, 20], broadening: 0.4 };
      const exact = (await resultsOf(given, { backend })).map(meanAlpha);
      let limit = 0.03;
      for (const threshold of [0.1, 1e-5]) {
        const products = { onSite: threshold, twoCentre: threshold };
        const fitted = (await resultsOf({ ...given, method: 'product-basis', products }, { backend })).map(meanAlpha);
        const worst = largestShare(fitted, exact);
        expect.below(`the largest share of |α|, at ${threshold} eV`, worst, limit);
        limit = worst;
      }
    },
  },
  {
    name: 'real time agrees with both',
    slow: true,
    async run(expect, backend) {
      const given = { ...job, system, frequencies: [0, 8.3, 10.4, 14.5, 20], broadening: 1, directions: ['z'] };
      const along = async (method) =>
        (await resultsOf({ ...given, method }, { backend })).map(({ alpha }) => alpha[2][2]);
      const propagated = await along('real-time');
      for (const method of ['casida', 'product-basis'])
        expect.below(
          `the largest share of |α|, against ${method}`,
          largestShare(await along(method), propagated),
          0.03,
        );
    },
  },
];
