// The dominant products of two atoms, in the frame of their bond. The origin is its middle, and z runs to the second atom.
// There a product is a function on rings about z, times cos Mφ or sin Mφ, and each M has a metric of its own.
import { type RadialTable, radialValue, reachOf, sizeOf } from '../../dft/orbitals/radial-table.js';
import { range } from '../../linalg/matrix.js';
import { type RealMatrix, realProduct, realZeros } from '../../linalg/real.js';
import { gaussLegendre, panelRule, type Rule } from '../../numerics/gauss-rules.js';
import { azimuthalProduct, polar } from '../../numerics/harmonics.js';
import { addScaled, innerProduct, joinVectors, timesEach } from '../../numerics/vectors.js';
import { dominantCombinations } from './dominant.js';

/** Rings at a product rule in r and cos θ, with the angle fastest. */
interface Rings {
  distances: Rule;
  cosines: Rule;
  radii: Float64Array;
  heights: Float64Array;
  weights: Float64Array;
}

export interface BondProducts {
  /** The rings that the products reach, padded to a multiple of eight. */
  radii: Float64Array;
  heights: Float64Array;
  /** M > 0 is a cosine and M < 0 a sine. `values` has a column for each product, times the weights of the rings. */
  channels: { M: number; values: RealMatrix }[];
  /** φ_a φ_b = Σ vertex(a + b n, μ) F_μ, where μ runs through the channels. */
  vertex: RealMatrix;
  /** The charge and the dipole of each F. */
  moments: RealMatrix;
  /** The largest Coulomb energy of a single product. */
  strength: number;
}

/** Nodes on each radial panel, and angles. The fine rule gives the metric and the moments, and the other the fit. */
const RULES = { fine: [16, 48], coarse: [7, 20] };
/** The edges of the panels, from the distance of the nuclei. */
const EDGES = [-0.7, 0, 0.7, 2, 4.5];
const HIGHEST_DEGREE = 16;
/** Rings with a smaller share of every product are left out of the fit. */
const NEGLIGIBLE = 1e-7;

/** From the middle of the bond to the farthest point that lies within both spheres. */
function lensReach(first: number, second: number, distance: number): number {
  if (Math.abs(first - second) >= distance) return Math.min(first, second) + distance / 2;
  const rim = (first ** 2 - second ** 2 + distance ** 2) / (2 * distance);
  return Math.sqrt(first ** 2 - rim ** 2 + (rim - distance / 2) ** 2);
}

function ringsOf(distance: number, reach: number, [order, angles]: number[]): Rings {
  const edges = EDGES.map((edge) => edge + distance / 2).filter((edge) => edge > 0.3 && edge < reach - 0.3);
  const [distances, cosines] = [panelRule([0, ...edges, reach], order), gaussLegendre(angles)];
  const table = (value: (r: number, cos: number, weight: number) => number): Float64Array =>
    Float64Array.from(
      distances.nodes.flatMap((r, i) =>
        cosines.nodes.map((cos, j) => value(r, cos, distances.weights[i] * cosines.weights[j])),
      ),
    );
  return {
    distances,
    cosines,
    radii: table((r, cos) => r * Math.sqrt(1 - cos * cos)),
    heights: table((r, cos) => r * cos),
    weights: table((r, _, weight) => r * r * weight),
  };
}

/** An orbital without its factor in φ. */
interface Profile {
  shell: number;
  order: number;
}

const profilesOf = (shells: readonly RadialTable[]): Profile[] =>
  shells.flatMap(({ l }, shell) => range(l + 1).map((order) => ({ shell, order })));

function profileValues(shells: readonly RadialTable[], height: number, { radii, heights }: Rings): Float64Array[] {
  const distances = radii.map((radius, n) => Math.sqrt(radius ** 2 + (heights[n] - height) ** 2));
  const radial = shells.map((shell) => distances.map((r) => radialValue(shell, r)));
  return profilesOf(shells).map(({ shell, order }) => {
    const angular = polar(shells[shell].l, order);
    return radial[shell].map(
      (value, n) => value && value * angular((heights[n] - height) / distances[n], radii[n] / distances[n]),
    );
  });
}

/** By a series in spherical harmonics about the middle of the bond. */
function coulombMetric({ distances, cosines }: Rings, order: number, products: RealMatrix): RealMatrix {
  const [count, angles] = [distances.nodes.length, cosines.nodes.length];
  const degrees = range(HIGHEST_DEGREE + 1 - order, order);
  const projectors = degrees.flatMap((L) => {
    const angular = polar(L, order);
    return cosines.nodes.map((cos, n) => cosines.weights[n] * angular(cos, Math.sqrt(1 - cos * cos)));
  });
  const parts = realProduct(
    { rows: angles, cols: count * products.cols, values: products.values },
    'T',
    { rows: angles, cols: degrees.length, values: Float64Array.from(projectors) },
    'N',
  );
  const [metric, green, ratios] = [realZeros(products.cols), realZeros(count), new Float64Array(count * count)];
  for (const [i, r] of distances.nodes.entries())
    for (const [j, s] of distances.nodes.entries()) {
      ratios[i + j * count] = Math.min(r, s) / Math.max(r, s);
      const volumes = distances.weights[i] * distances.weights[j] * (r * s) ** 2;
      green.values[i + j * count] = (volumes * ratios[i + j * count] ** order) / Math.max(r, s);
    }
  for (const [n, L] of degrees.entries()) {
    const part = {
      rows: count,
      cols: products.cols,
      values: parts.values.subarray(n * parts.rows, (n + 1) * parts.rows),
    };
    realProduct(part, 'T', realProduct(green, 'N', part, 'N'), 'N', (4 * Math.PI) / (2 * L + 1), metric);
    green.values.set(timesEach(green.values, ratios));
  }
  return metric;
}

const azimuthalFactors = new Map<string, number>();

function azimuthalFactor(first: number, second: number, M: number): number {
  const key = `${first} ${second} ${M}`;
  if (!azimuthalFactors.has(key))
    azimuthalFactors.set(key, azimuthalProduct(first, second).find(({ channel }) => channel === M)?.factor ?? 0);
  return azimuthalFactors.get(key) as number;
}

const asColumns = (rows: number, columns: Float64Array[]): RealMatrix => ({
  rows,
  cols: columns.length,
  values: joinVectors(columns),
});

/** Undefined where no product matters. */
export function bondProducts(
  first: readonly RadialTable[],
  second: readonly RadialTable[],
  distance: number,
  threshold: number,
): BondProducts | undefined {
  const reach = lensReach(reachOf(first), reachOf(second), distance);
  const [fine, coarse] = [RULES.fine, RULES.coarse].map((rule) => {
    const rings = ringsOf(distance, reach, rule);
    return {
      ...rings,
      left: profileValues(first, -distance / 2, rings),
      right: profileValues(second, distance / 2, rings),
    };
  });
  const [left, right] = [profilesOf(first), profilesOf(second)];
  const highest = Math.max(...first.map(({ l }) => l)) + Math.max(...second.map(({ l }) => l));
  const [height, width] = [sizeOf(first), sizeOf(second)];
  const signsOf = (order: number): number[] => (order > 0 ? [order, -order] : [0]);
  const orbitalOf = (shells: readonly RadialTable[], shell: number, m: number): number =>
    sizeOf(shells.slice(0, shell)) + shells[shell].l + m;
  const [channels, vertex, moments]: [{ M: number; columns: Float64Array[] }[], Float64Array[], Float64Array[]] = [
    [],
    [],
    [],
  ];
  let strength = 0;
  for (const order of range(highest + 1)) {
    const pairs = left.flatMap((a, i) =>
      right.flatMap((b, j) => (a.order + b.order === order || Math.abs(a.order - b.order) === order ? [[i, j]] : [])),
    );
    const products = pairs.map(([i, j]) => timesEach(fine.left[i], fine.right[j]));
    const integrals = (weights: Float64Array, factor: number): Float64Array =>
      Float64Array.from(products, (product) => factor * innerProduct(product, weights));
    // The charge and the dipole along z, or the dipole across it.
    const lowest =
      [
        () =>
          [fine.weights, timesEach(fine.weights, fine.heights)].map((weights) =>
            integrals(weights, Math.sqrt(2 * Math.PI)),
          ),
        () => [integrals(timesEach(fine.weights, fine.radii), Math.sqrt(Math.PI))],
      ][order]?.() ?? [];
    const metric = coulombMetric(fine, order, asColumns(fine.weights.length, products));
    strength = metric.values.reduce((most, value) => Math.max(most, value), strength);
    const combinations = dominantCombinations(metric, threshold, lowest);
    const sampled = pairs.map(([i, j]) => timesEach(coarse.weights, timesEach(coarse.left[i], coarse.right[j])));
    const columns = combinations.map((shares) =>
      sampled.reduce((sum, product, p) => addScaled(sum, shares[p], product), new Float64Array(coarse.weights.length)),
    );
    for (const M of combinations.length > 0 ? signsOf(order) : []) {
      channels.push({ M, columns });
      const terms = pairs.flatMap(([i, j], p) =>
        signsOf(left[i].order).flatMap((m) =>
          signsOf(right[j].order).map((n) => {
            const entry = orbitalOf(first, left[i].shell, m) + height * orbitalOf(second, right[j].shell, n);
            return { entry, p, factor: azimuthalFactor(m, n, M) };
          }),
        ),
      );
      for (const shares of combinations) {
        const [column, moment] = [new Float64Array(height * width), new Float64Array(4)];
        for (const { entry, p, factor } of terms) column[entry] = factor * shares[p];
        for (const [n, list] of lowest.entries()) moment[M === 0 ? 3 * n : M > 0 ? 1 : 2] = innerProduct(list, shares);
        vertex.push(column);
        moments.push(moment);
      }
    }
  }
  if (vertex.length === 0) return undefined;
  const all = channels.flatMap(({ columns }) => columns);
  const used = range(coarse.weights.length).filter((n) =>
    all.some((column) => Math.abs(column[n]) > NEGLIGIBLE * Math.sqrt(strength)),
  );
  const picked = (values: Float64Array): Float64Array =>
    new Float64Array(8 * Math.ceil(used.length / 8)).map((_, n) => (n < used.length ? values[used[n]] : 0));
  const radii = picked(coarse.radii);
  return {
    radii,
    heights: picked(coarse.heights),
    channels: channels.map(({ M, columns }) => ({ M, values: asColumns(radii.length, columns.map(picked)) })),
    vertex: asColumns(height * width, vertex),
    moments: asColumns(4, moments),
    strength,
  };
}
