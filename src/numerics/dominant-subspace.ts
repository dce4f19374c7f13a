// The eigenvalues of largest modulus, by the restarted Krylov-Schur method (thick-restart Lanczos where Hermitian).
// One start vector sees one copy of a degenerate eigenvalue, so fresh ones are tried until none finds anything new.
import { GreenwaveError } from '../errors.js';
import { abs, type Complex, over } from '../linalg/complex.js';
import { multiply } from '../linalg/dense.js';
import { hermitianEigen, pencilSchur, reorderSchur } from '../linalg/eigen.js';
import { block, entry, identity, type Matrix, pickColumns, range, scale, sideBySide, zeros } from '../linalg/matrix.js';
import { Krylov, type Operator, orthogonalise } from './krylov.js';
import { randomMatrix } from './random.js';

export interface DominantOptions {
  count: number;
  /** The residual at which an eigenvalue of this modulus has converged. */
  tolerance(modulus: number): number;
  /** Given `count` or more eigenvalues, the modulus above which a further one is still wanted. */
  floor(found: Complex[]): number;
}

export interface Subspace {
  values: Complex[];
  /** Orthonormal in the operator's inner product. Eigenvectors where it is Hermitian, and else Schur vectors. */
  vectors: Matrix;
}

const MAX_RESTARTS = 400;
const SPARE_VECTORS = 24;
/** Beside an eigenvalue this much larger, one loses digits; it waits until that one is deflated. */
const RANGE = 1e3;
/** A Ritz pair whose residual is this share of its distance to the floor hides no eigenvalue above that. */
const CLEARLY_BELOW = 1e-4;

interface RitzPairs {
  /** Descending. */
  moduli: number[];
  /** The subspace of the `keep` largest, with the `first` largest in front. */
  leading(first: number, keep: number): Subspace;
}

function byModulus(values: Complex[]): number[] {
  return range(values.length).sort((a, b) => abs(values[b]) - abs(values[a]));
}

function ritzPairs(h: Matrix, hermitian: boolean): RitzPairs {
  if (hermitian) {
    const { values, vectors } = hermitianEigen(h);
    const order = byModulus(Array.from(values, (value) => [value, 0]));
    return {
      moduli: order.map((i) => Math.abs(values[i])),
      leading: (_, keep) => ({
        values: order.slice(0, keep).map((i) => [values[i], 0]),
        vectors: pickColumns(vectors, order.slice(0, keep)),
      }),
    };
  }
  const schur = pencilSchur(h, identity(h.rows), false);
  const valuesOf = ({ t, s }: typeof schur, count = h.rows): Complex[] =>
    range(count).map((i) => over(entry(t, i, i), entry(s, i, i)));
  const toFront = (form: typeof schur, count: number, among?: number): typeof schur => {
    const chosen = new Set(byModulus(valuesOf(form, among)).slice(0, count));
    return reorderSchur(
      form,
      range(h.rows).map((i) => chosen.has(i)),
    );
  };
  return {
    moduli: valuesOf(schur)
      .map(abs)
      .sort((a, b) => b - a),
    leading(first, keep) {
      const form = toFront(toFront(schur, keep), first, keep);
      return { values: valuesOf(form, keep), vectors: block(form.z, 0, h.rows, 0, keep) };
    },
  };
}

/** The next converged eigenvalues beside those `found`, or undefined where none lies above the floor. */
function search(
  operator: Operator,
  found: Subspace,
  options: DominantOptions,
  random: () => Matrix,
): Subspace | undefined {
  const missing = options.count - found.values.length;
  const [most, floor] = missing > 0 ? [missing, -1] : [options.count, options.floor(found.values)];
  if (floor === Number.POSITIVE_INFINITY) return undefined;
  const krylov = new Krylov(operator, 2 * most + SPARE_VECTORS, found.vectors);
  for (let restart = 0; restart < MAX_RESTARTS; restart++) {
    while (krylov.length < krylov.capacity) {
      if (krylov.open) krylov.step();
      else krylov.start(random());
    }
    const { moduli, leading } = ritzPairs(krylov.projection, operator.hermitian);
    const above = moduli.filter((modulus) => modulus > floor && modulus * RANGE >= moduli[0]).length;
    const wanted = Math.max(1, Math.min(most, above));
    const { values, vectors } = leading(wanted, Math.ceil((wanted + krylov.length) / 2));
    const residuals = multiply(krylov.coupling, vectors);
    const residual = (j: number): number => abs(entry(residuals, 0, j));
    const converged = range(wanted).every((j) => residual(j) <= options.tolerance(abs(values[j])));
    if (above === 0 && (converged || residual(0) <= CLEARLY_BELOW * (floor - moduli[0]))) return undefined;
    if (converged)
      return {
        values: values.slice(0, wanted),
        vectors: multiply(krylov.basis, block(vectors, 0, vectors.rows, 0, wanted)),
      };
    krylov.restart(vectors);
  }
  throw new GreenwaveError('NOT_CONVERGED', `the Krylov iteration did not converge in ${MAX_RESTARTS} restarts`, {
    remedy: 'Move the shift closer to the eigenvalues, or ask for more of them',
  });
}

/** An invariant subspace that holds the `count` eigenvalues of largest modulus, with their multiplicities. */
export function dominantSubspace(operator: Operator, options: DominantOptions): Subspace {
  const { size } = operator;
  const found: Subspace = { values: [], vectors: zeros(size, 0) };
  let seed = 0;
  // Neighbouring seeds give correlated numbers, so they are spread out.
  const random = (): Matrix => randomMatrix(size, 1, Math.imul(++seed, 0x9e3779b9));
  while (found.values.length < size) {
    const more = search(operator, found, options, random);
    if (!more) break;
    for (const [j, value] of more.values.entries()) {
      // One more application damps what the vector holds of much smaller eigenvalues.
      const w = operator.apply(block(more.vectors, 0, size, j, 1));
      const { norm } = orthogonalise(operator, w, [found.vectors]);
      if (norm === 0) return found;
      found.values.push(value);
      found.vectors = sideBySide(found.vectors, scale(w, 1 / norm));
    }
  }
  return found;
}
