// Systems for linear response in local orbitals, in Å, and a sum over their states.
import { runJob } from 'greenwave';
import { moleculeGround } from '#dist/job/orbital-response.js';
import { minus, over, stretch } from '#dist/linalg/complex.js';
import { adjointTimes, inverse, multiply } from '#dist/linalg/dense.js';
import { accumulate, add, adjoint, block, entry, range, scaleColumns, tabulate, zeros } from '#dist/linalg/matrix.js';
import { moved } from '#dist/model/structure.js';
import { BOHR } from '#dist/model/units.js';
import { joinVectors } from '#dist/numerics/vectors.js';
import { pairsOf, statesAt } from '#dist/response/orbitals/ground.js';
import { CrystalMesh, MeshWaves } from '#dist/response/orbitals/mesh-waves.js';
import { orbitalProblem } from './orbitals.js';

/** Along z. */
export const waterChain = (count) =>
  range(count).flatMap((n) => {
    const [z, side] = [2.8 * n, n % 2 ? 1 : -1];
    return [
      ['O', 0, 0, z],
      ['H', 0.1 * side, 0, z + 0.96],
      ['H', 0.55 * side, 0.74, z - 0.26],
    ];
  });

export const modelGround = async (atoms) =>
  moleculeGround(
    await orbitalProblem({
      atoms,
      basis: 'dzp',
      pseudopotentials: { O: 'troullier-martins', H: 'troullier-martins' },
      mesh: { spacing: 0.2 },
    }),
    {},
  );

const golden = (1 + Math.sqrt(5)) / 2;

/** C60 with all bonds 1.42 Å long. */
export const fullerene = [
  [0, 1, 3 * golden],
  [1, 2 + golden, 2 * golden],
  [golden, 2, golden ** 3],
].flatMap((corner) =>
  range(8)
    .filter((signs) => corner[0] > 0 || signs % 2 === 0)
    .flatMap((signs) =>
      range(3).map((turn) => [
        'C',
        ...range(3).map((n) => 0.71 * corner[(n + turn) % 3] * ((signs >> ((n + turn) % 3)) & 1 ? -1 : 1)),
      ]),
    ),
);

/** The water molecule of Koval et al. */
export const paperWater = {
  atoms: [
    ['O', 0, 0, 0],
    ['H', 0.78, 0.59, 0],
    ['H', -0.78, 0.59, 0],
  ],
  basis: 'gth-dzvp',
};

/** The results of a job. A failed result is thrown. */
export async function resultsOf(job, options = {}) {
  const { results } = await runJob(job, { workers: 0, ...options });
  const { error } = results.find((result) => result.error) ?? {};
  if (error) throw Object.assign(new Error(error.message), error);
  return results;
}

export const meanAlpha = ({ alpha }) =>
  [0, 1].map((part) => (alpha[0][0][part] + alpha[1][1][part] + alpha[2][2][part]) / 3);

/** Silicon, or another crystal of its kind, with a lattice constant in bohr. `shift` is in fractions of that. */
export function diamondLike(element, constant, shift = [0, 0, 0]) {
  const side = constant * BOHR;
  return {
    atoms: [0, 0.25].map((place) => [element, ...shift.map((x) => side * (x + place))]),
    cell: range(3).map((i) => range(3).map((j) => (i === j ? 0 : side / 2))),
  };
}

/** Of an insulator: its filled states at k with its empty ones at k + q, and the pairs that time reversal makes of them. */
const acrossGap = ({ bands }, z) => ({
  lower: [0, bands],
  upper: [bands],
  factor: (from, to) => minus(over([2, 0], [z[0] - to + from, z[1]]), over([2, 0], [z[0] + to - from, z[1]])),
});

/** Of a metal with Fermi-Dirac smearing: all pairs, up and down, without time reversal. So q must join points of the mesh. */
function allPairs({ fermiLevel, smearing: { width } }, z) {
  const filled = (level) => 1 - Math.tanh((level - fermiLevel) / (2 * width));
  return {
    lower: [0],
    upper: [0],
    factor(from, to) {
      const detuning = [z[0] - to + from, z[1]];
      if (Math.hypot(...detuning) > 1e-7) return over([filled(from) - filled(to), 0], detuning);
      return [(-filled(from) * (2 - filled(from))) / (2 * width), 0];
    },
  };
}

/** χ⁰(G, G') by Adler and Wiser's sum over all states, with the matrix elements of the mesh. */
export function summedResponse(ground, q, z, cutoff) {
  const pairs = pairsOf(ground);
  const mesh = new CrystalMesh(ground, pairs);
  const space = new MeshWaves(mesh, q, cutoff);
  const { squares, miller } = space.waves;
  const matrices = range(squares.length).map((g) =>
    space.matrixOf(tabulate(squares.length, 1, (n) => Number(n === g))),
  );
  const response = zeros(squares.length);
  const { lower, upper, factor } = ('bands' in ground.filling ? acrossGap : allPairs)(ground.filling, z);
  for (const { k, weight } of ground.kpoints) {
    const [from, to] = [statesAt(ground, pairs, k), statesAt(ground, pairs, moved(k, q))];
    const [left, right] = [
      block(from.vectors, 0, pairs.orbitals, ...lower),
      block(to.vectors, 0, pairs.orbitals, ...upper),
    ];
    const data = joinVectors(
      matrices.map(
        ([re, im]) => adjointTimes(right, multiply(add(pairs.atK(re, k), pairs.atK(im, k), [0, 1]), left)).data,
      ),
    );
    const elements = { rows: right.cols * left.cols, cols: squares.length, data };
    const factors = range(elements.rows).map((pair) =>
      stretch(
        factor(from.values[Math.floor(pair / right.cols)], to.values[upper[0] + (pair % right.cols)]),
        weight / mesh.volume,
      ),
    );
    accumulate(response, multiply(scaleColumns(adjoint(elements), factors), elements));
  }
  space.dispose();
  mesh.dispose();
  const waves = range(squares.length).map((g) => [...miller.subarray(3 * g, 3 * g + 3)]);
  const dielectric = tabulate(waves.length, waves.length, (g, h) =>
    minus([Number(g === h), 0], stretch(entry(response, g, h), (4 * Math.PI) / squares[g])),
  );
  return { waves, inverse: inverse(dielectric) };
}
