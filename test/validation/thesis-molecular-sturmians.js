// Molecules from isoenergetic Sturmian configurations: J. Avery, PhD thesis (2011), Part III, with values recomputed by
// an independent program.
import { sturmianStates } from 'greenwave';
import { readMolecule } from '#dist/sturmian/read-molecule.js';
import { spectrumAt } from '#dist/sturmian/spectrum.js';

const line = (...symbols) => symbols.map((symbol, i) => [symbol, 0, 0, i]);
const H2 = line('H', 'H');
const TRIANGLE = [
  ['H', 0, 0, 0],
  ['H', 1, 0, 0],
  ['H', 0.5, Math.sqrt(0.75), 0],
];
const SQUARE = [
  ['H', 0, 0, 0],
  ['H', 1, 0, 0],
  ['H', 1, 1, 0],
  ['H', 0, 1, 0],
];
const SIGMA = { n: 4, m: 0 };
const HEH = { atoms: line('He', 'H'), basis: { n: 2, m: 0 }, charge: 1 };
const LOWEST_ORBITAL = { configurations: [{ up: [0], down: [0] }] };

/** The root at a scaled geometry, for atoms one bohr apart. */
const exponentAt = (system, s, options = {}, rank = 0) =>
  spectrumAt(readMolecule({ system, units: 'atomic', ...options }), s).root(rank).exponent;

async function statesOf(system, options) {
  const rows = await sturmianStates({ system, units: 'atomic', workers: 0, ...options });
  for (const { error } of rows) if (error) throw new Error(error.message);
  return rows.map(({ states }) => states);
}
const electronic = (rows) => rows.map((states) => states.map((state) => state.electronicEnergy));

/** The system, the rank, S, k, R, E and the term. */
const MANY_ELECTRONS = {
  He: [{ atoms: line('He'), basis: { n: 2 } }, 0, 1, 1.695474, undefined, -2.874631, '1S'],
  Li: [{ atoms: line('Li'), basis: { n: 2 } }, 0, 1, 2.063706, undefined, -6.388325, '2Po'],
  'H2, 1s': [{ atoms: H2, basis: { n: 1 } }, 0, 2, 1.338508, 1.494202, -1.122349, '1Sigma_g+'],
  'H2, second root': [{ atoms: H2, basis: { n: 1 } }, 1, 2, 1.148989, 1.74066, -0.745682, '3Sigma_u+'],
  'H2 at its minimum': [{ atoms: H2, basis: { n: 1 } }, 0, 1.8934, 1.3566, 1.3957, -1.123895, '1Sigma_g+'],
  'H2, stretched': [{ atoms: H2, basis: { n: 1 } }, 0, 12, 1.041667, 11.52, -0.998264, '1Sigma_g+'],
  'H2, n ≤ 2': [{ atoms: H2, basis: { n: 2 } }, 0, 2, 1.357872, 1.472893, -1.16488, '1Sigma_g+'],
  'HeH+': [HEH, 0, 3, 2.084835, 1.438963, -2.956646, '1Sigma+'],
  'H3+': [{ atoms: TRIANGLE, basis: { n: 1 }, charge: 1 }, 0, 2.2, 1.933908, 1.137593, -1.102852, '1A1'],
  H3: [{ atoms: line('H', 'H', 'H'), basis: { n: 1 } }, 0, 2.2, 1.437423, 1.530517, -1.465842, '2Sigma_u+'],
  H4: [{ atoms: SQUARE, basis: { n: 1 } }, 0, 3, 1.480816, 2.025909, -1.713149],
};

export const checks = [
  {
    name: '1. H2+ in both forms',
    run(expect) {
      const scan = (basis, form) => [2, 4, 6, 8].map((s) => exponentAt({ atoms: H2, basis, charge: 1 }, s, { form }));
      expect.near('Koga', scan({ n: 5, m: 0 }, 'koga'), [1.643354, 1.34131, 1.168849, 1.065847], 2e-6);
      expect.near('attraction', scan(SIGMA, 'attraction'), [1.647022, 1.354926, 1.204566, 1.138193], 2e-6);
    },
  },
  {
    name: '2. H2+ at real distances',
    async run(expect, backend) {
      const at = async (basis, distances, roots) =>
        electronic(await statesOf({ atoms: H2, basis, charge: 1 }, { distances, roots, backend }));
      const expected = [
        [-1.102614, -0.667531],
        [-0.796074, -0.69555],
        [-0.627569, -0.623606],
      ];
      expect.near('two states', await at(SIGMA, [2, 4, 8], 2), expected, 2e-6);
      expect.near('1s alone', await at({ n: 1 }, [2], 1), -1.059184, 2e-6);
      expect.near('overcomplete at R = 0.1', await at(SIGMA, [0.1], 1), -1.978235, 2e-6);
    },
  },
  {
    name: '3. LiH3+',
    async run(expect, backend) {
      const rows = await statesOf(
        { atoms: line('Li', 'H'), basis: SIGMA, charge: 3 },
        { distances: [1, 2, 4], roots: 3, backend },
      );
      const expected = [
        [-5.520946, -2.305706, -1.613744],
        [-5.00204, -2.001528, -1.452883],
        [-4.750112, -1.480058, -1.323365],
      ];
      expect.near('three states', electronic(rows), expected, 1e-5);
    },
  },
  {
    name: '4. one configuration on one nucleus',
    async run(expect, backend) {
      for (const [symbol, charge, energy] of [
        ['He', 0, -729 / 256],
        ['Li', 1, -1849 / 256],
      ])
        expect.near(
          symbol,
          electronic(await statesOf({ atoms: line(symbol), basis: { n: 1 }, charge }, { backend })),
          energy,
          1e-13,
        );
    },
  },
  ...Object.entries(MANY_ELECTRONS).map(([name, [system, rank, s, k, distance, energy, term]]) => ({
    name: `5. ${name}`,
    async run(expect, backend) {
      expect.near('k at the scaled geometry', exponentAt(system, s, {}, rank), k, 2e-5);
      expect.near('k with ten Gaussians', exponentAt(system, s, { scheme: 'ten-gaussians' }, rank), k, 1e-3);
      const [states] = await statesOf(system, { distances: distance && [distance], roots: rank + 1, backend });
      expect.near('k and E at the real geometry', [states[rank].exponent, states[rank].energy], [k, energy], 2e-5);
      if (term) expect.equal('the term', `${states[rank].multiplicity}${states[rank].symmetry}`, term);
    },
  })),
  {
    name: '6. the lowest orbital alone',
    run(expect) {
      expect.near('H2', exponentAt({ atoms: H2, basis: { n: 2 } }, 2, LOWEST_ORBITAL), 1.340184, 2e-6);
      expect.near('HeH+', exponentAt(HEH, 3, LOWEST_ORBITAL), 2.074567, 2e-6);
      expect.near('H2, stretched', exponentAt({ atoms: H2, basis: { n: 1 } }, 12, LOWEST_ORBITAL), 0.906329, 2e-6);
    },
  },
];
