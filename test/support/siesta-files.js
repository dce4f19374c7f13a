// Writes tight-binding models, with one orbital on each atom, in each of SIESTA's binary layouts.
const [BOHR, RYDBERG] = [0.529177210903, 13.605693122994];
const steps = (reach) => Array.from({ length: 2 * reach + 1 }, (_, i) => (i > reach ? i - 2 * reach - 1 : i));

/** `element(distance, i, j)` gives { h: [spin components in eV], s }, or nothing. Lengths are in Å. */
export function crystal({ cell, positions, reach, element, fermiLevel = 0 }) {
  const cells = steps(reach[2]).flatMap((c) => steps(reach[1]).flatMap((b) => steps(reach[0]).map((a) => [a, b, c])));
  const rows = positions.map((from, i) =>
    cells.flatMap((R, image) =>
      positions.flatMap((to, j) => {
        const bond = to.map((x, n) => x - from[n] + R[0] * cell[0][n] + R[1] * cell[1][n] + R[2] * cell[2][n]);
        const values = element(Math.hypot(...bond), i, j);
        return values ? [{ column: image * positions.length + j + 1, bond, s: 0, ...values }] : [];
      }),
    ),
  );
  return { cell, positions, reach, cells, rows, fermiLevel };
}

/** `layout` is tshs0, tshs1, hsx0, hsx1 or hsx2. `single` applies to the matrices. */
export function siestaFile(model, layout, { single = false, bigEndian = false, marker = 4 } = {}) {
  const { cell, positions, reach, cells, rows, fermiLevel } = model;
  const pack = (Type) => (values) => {
    const bytes = Buffer.from(Type.from(values).buffer);
    return bigEndian ? bytes[`swap${8 * Type.BYTES_PER_ELEMENT}`]() : bytes;
  };
  const [ints, doubles, reals] = [Int32Array, Float64Array, single ? Float32Array : Float64Array].map(pack);
  const bohrs = (vectors) => vectors.flat().map((x) => x / BOHR);
  const n = positions.length;
  const count = (length, from) => Array.from({ length }, (_, i) => from + i);
  const [spins, entries, gamma] = [rows[0][0].h.length, rows.flat().length, Number(cells.length === 1)];
  const [nsc, ef] = [reach.map((r) => 2 * r + 1), fermiLevel / RYDBERG];
  const byRow = (make) => rows.map((row) => [make(row)]);
  const lengths = [ints(rows.map((row) => row.length))];
  const columns = byRow((row) => ints(row.map(({ column }) => column)));
  const overlap = byRow((row) => reals(row.map(({ s }) => s)));
  const hamiltonian = count(spins, 0).flatMap((spin) => byRow((row) => reals(row.map(({ h }) => h[spin] / RYDBERG))));
  const folding = gamma ? [] : [[ints(cells.flatMap(() => count(n, 1)))]];
  const species = [Buffer.from('C'.padEnd(20)), doubles([1]), ints([1])];
  const [kCell, kShift] = [ints([1, 0, 0, 0, 1, 0, 0, 0, 1]), doubles([0, 0, 0])];
  const versioned = (version) => [
    [ints([version])],
    [ints([Number(!single)])],
    [ints([n, n, spins, 1, ...nsc])],
    [doubles([...bohrs(cell), ef, n, 0.0019])],
    [ints(cells.flat()), doubles(bohrs(positions)), ints(new Array(n).fill(1)), ints(count(n, 1))],
    species,
    [ints([2, 0, 1])],
    ...(version === 2 ? [[kCell, kShift]] : []),
    lengths,
    ...columns,
    ...hamiltonian,
    ...overlap,
  ];
  const records = {
    tshs1: () => [
      [ints([1])],
      [ints([n, n, n * cells.length, spins, entries])],
      [ints(nsc)],
      [doubles(bohrs([...cell, ...positions]))],
      [ints([gamma, gamma, 0])],
      [kCell, kShift],
      [doubles([ef, n, 0.0019])],
      [ints([0, 0])],
      [ints(count(n + 1, 0))],
      lengths,
      ...columns,
      ...overlap,
      ...hamiltonian,
      ...(gamma ? [] : [[ints(cells.flat())]]),
    ],
    tshs0: () => [
      [ints([n, n, n * cells.length, spins, entries])],
      [doubles(bohrs(positions))],
      [ints(new Array(n).fill(6))],
      [doubles(bohrs(cell))],
      [ints([gamma])],
      [ints([0])],
      [ints([gamma])],
      [kCell],
      [kShift],
      [ints([0, 0])],
      [ints(count(n + 1, 0))],
      ...folding,
      lengths,
      [doubles([n, 0.0019])],
      [doubles([ef])],
      ...columns,
      ...overlap,
      ...hamiltonian,
      ...(gamma ? [] : byRow((row) => doubles(bohrs([0, 1, 2].map((axis) => row.map(({ bond }) => bond[axis])))))),
    ],
    hsx0: () => [
      [ints([n, n * cells.length, spins, entries])],
      [ints([gamma])],
      ...folding,
      lengths,
      ...columns,
      ...hamiltonian,
      ...overlap,
      [doubles([n, 0.0019])],
      ...byRow((row) => reals(bohrs(row.map(({ bond }) => bond)))),
      [ints([1])],
      species,
      [ints([2, 0, 1])],
      [ints([n])],
      [ints(new Array(n).fill(1))],
      [ints(count(n, 1).flatMap((atom) => [atom, 1]))],
    ],
    hsx1: () => versioned(1),
    hsx2: () => versioned(2),
  }[layout]();
  return Buffer.concat(
    records.flatMap((parts) => {
      const { length } = Buffer.concat(parts);
      const frame = marker === 4 ? ints([length]) : pack(BigInt64Array)([BigInt(length)]);
      return [frame, ...parts, frame];
    }),
  );
}

export const xvFile = ({ cell, positions }) => {
  const line = (vector) => `${vector.map((x) => (x / BOHR).toFixed(9)).join(' ')} 0.0 0.0 0.0\n`;
  return `${cell.map(line).join('')}${positions.length}\n${positions.map((position) => `1 6 ${line(position)}`).join('')}`;
};

/** Nearest neighbours of a honeycomb, with hopping -2.7 eV and overlap 0.1. `onsite` has the spin components. */
export const graphene = (onsite = [0]) =>
  crystal({
    cell: [
      [2.13, -0.71 * Math.sqrt(3), 0],
      [2.13, 0.71 * Math.sqrt(3), 0],
      [0, 0, 10],
    ],
    positions: [
      [0, 0, 0],
      [1.42, 0, 0],
    ],
    reach: [1, 1, 0],
    fermiLevel: -0.5,
    element: (d) =>
      d < 0.1 ? { h: onsite, s: 1 } : d < 1.5 && { h: onsite.map((_, i) => (i < 2 ? -2.7 : 0)), s: 0.1 },
  });

/** Its two levels, for a site energy. */
export function grapheneLevels([k1, k2], onsite = 0) {
  const cos = (turns) => Math.cos(2 * Math.PI * turns);
  const f = Math.sqrt(Math.max(0, 3 + 2 * (cos(k1) + cos(k2) + cos(k1 - k2))));
  return [(onsite - 2.7 * f) / (1 + 0.1 * f), (onsite + 2.7 * f) / (1 - 0.1 * f)];
}
