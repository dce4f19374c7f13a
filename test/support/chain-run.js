// Six sites with a mean field, propagated by Runge and Kutta's classical method and stored as a run.

import { recordText, runHeaderText } from '#dist/io/run-file.js';
import { adjointTimes, multiply, timesAdjoint } from '#dist/linalg/dense.js';
import { hermitianEigen } from '#dist/linalg/eigen.js';
import { add, adjoint, block, columnNorms, entry, range, scale, tabulate } from '#dist/linalg/matrix.js';

export const places = range(6).map((j) => 3 * (j - 2.5));
/** Gaussians too narrow to overlap, so each site is the Voronoi cell of its atom. */
const [WIDTH, REACH] = [0.35, 1.5];
const site = new Float64Array(500).map(
  (_, n) => (2 * Math.exp(-(((REACH * (n / 499) ** 2) / WIDTH) ** 2) / 2)) / (Math.PI ** 0.25 * WIDTH ** 1.5),
);
const hamiltonianOf = (potential) =>
  tabulate(6, 6, (i, j) => (i === j ? potential[i] : Math.abs(i - j) === 1 ? -0.1 : 0));

const potentialOf = (states, field) =>
  columnNorms(adjoint(states)).map((size, j) => 0.2 * (2 * size ** 2 - 1) + field * places[j]);

/** The filled states in a static field, by linear mixing. */
function polarised(field) {
  let [potential, states] = [places.map(() => 0)];
  for (let n = 0; n < 200; n++) {
    states = block(hermitianEigen(hamiltonianOf(potential)).vectors, 0, 6, 0, 3);
    potential = potentialOf(states, field).map((v, j) => 0.8 * potential[j] + 0.2 * v);
  }
  return states;
}

/** The text of the run. The drive is `{ kick }`, `{ static }` or a function of time. Each record is `substeps` steps after the last. */
export function chainRun(drive, step, count, substeps) {
  const { values, vectors } = hermitianEigen(hamiltonianOf(places.map(() => 0)));
  const pairs = range(3).flatMap((from) => range(3, 3).map((to) => [from, to]));
  const positions = adjointTimes(
    vectors,
    multiply(
      tabulate(6, 6, (i, j) => (i === j ? places[i] : 0)),
      vectors,
    ),
  );
  const sudden = typeof drive !== 'function';
  const [field, small] = [sudden ? () => 0 : drive, step / substeps];
  const slope = (states, time) => scale(multiply(hamiltonianOf(potentialOf(states, field(time))), states), [0, -1]);
  const kicked = tabulate(6, 6, (i, j) =>
    i === j ? [Math.cos((drive.kick ?? 0) * places[i]), -Math.sin((drive.kick ?? 0) * places[i])] : 0,
  );
  let states = drive.static ? polarised(drive.static) : multiply(kicked, block(vectors, 0, 6, 0, 3));
  const lines = range(count).map((record) => {
    const shares = adjointTimes(vectors, states);
    const density = scale(timesAdjoint(shares, shares), 2);
    for (const time of range(substeps).map((n) => record * step + n * small)) {
      const a = slope(states, time);
      const b = slope(add(states, a, small / 2), time + small / 2);
      const c = slope(add(states, b, small / 2), time + small / 2);
      const d = slope(add(states, c, small), time + small);
      states = add(add(states, add(a, d), small / 6), add(b, c), small / 3);
    }
    return recordText(Float64Array.from(pairs.flatMap(([from, to]) => entry(density, to, from))));
  });
  const header = {
    levels: values,
    occupations: Float64Array.of(2, 2, 2, 0, 0, 0),
    from: Int32Array.from(pairs, ([from]) => from),
    to: Int32Array.from(pairs, ([, to]) => to),
    dipoles: {
      rows: 3,
      cols: 9,
      values: Float64Array.from(pairs.flatMap(([from, to]) => [entry(positions, from, to)[0], 0, 0])),
    },
    orbitals: {
      atoms: places.map((x) => ({ species: 0, position: [x, 0, 0] })),
      species: [{ element: 'H', charge: 1, shells: [{ l: 0, cutoff: REACH, values: site }] }],
      vectors: { rows: 6, cols: 6, values: vectors.data.filter((_, at) => at % 2 === 0) },
    },
    direction: [1, 0, 0],
    drive: sudden
      ? drive
      : { step: small, field: new Float64Array((count - 1) * substeps + 1).map((_, n) => field(n * small)) },
    records: { step, count },
  };
  return runHeaderText(header) + lines.join('');
}
