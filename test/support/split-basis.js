// Several ζ as SIESTA splits them. Its split norm counts the inner polynomial as well as the tail, and it falls for each
// further ζ. So its functions are longer than ours of the same `splitNorm`.
import { radialTable, radialValue } from '#dist/dft/orbitals/radial-table.js';
import { range } from '#dist/linalg/matrix.js';
import { panelRule } from '#dist/numerics/gauss-rules.js';
import { sumOf } from '#dist/numerics/vectors.js';

function normOf(f, l, from, to) {
  const { nodes, weights } = panelRule([from, (from + to) / 2, to], 24);
  return sumOf(range(nodes.length), (n) => weights[n] * (nodes[n] ** (l + 1) * f(nodes[n])) ** 2);
}

function splitShell(shell, splitNorm) {
  const { l, cutoff } = shell;
  const reduced = (r) => radialValue(shell, Math.max(r, 1e-6)) / Math.max(r, 1e-6) ** l;
  const polynomialAt = (join) => {
    const slope = (reduced(join + 1e-4) - reduced(join - 1e-4)) / 2e-4;
    return (r) => reduced(join) + (slope * (r * r - join * join)) / (2 * join);
  };
  let join = 0.9 * cutoff;
  while (normOf(polynomialAt(join), l, 0, join) + normOf(reduced, l, join, cutoff) < splitNorm) join -= 0.005;
  const polynomial = polynomialAt(join);
  const rest = (r) => reduced(r) - polynomial(r);
  const length = Math.sqrt(normOf(rest, l, 0, join));
  return radialTable(l, join, (r) => rest(r) / length);
}

/** Adds a second and a third ζ to the occupied shells of a problem in a single-ζ basis. */
export function withTripleZeta(problem, splitNorm) {
  const species = problem.species.map((kind) => {
    const added = kind.occupied.flatMap(({ coefficients }) =>
      [splitNorm, splitNorm / 2].map((norm) => splitShell(kind.shells[coefficients.indexOf(1)], norm)),
    );
    const occupied = kind.occupied.map((level) => ({
      ...level,
      coefficients: [...level.coefficients, ...added.map(() => 0)],
    }));
    return { ...kind, shells: [...kind.shells, ...added], occupied };
  });
  return { ...problem, species };
}
