// Small systems for the local-orbital engine, in Å.
import { existsSync } from 'node:fs';
import { runJob } from 'greenwave';
import { loadOrbitals, orbitalSystem } from '#dist/job/orbital-system.js';
import { parseWith } from '#dist/job/schema.js';

export const hasNwchemLibrary = existsSync(process.env.NWCHEM_BASIS_LIBRARY ?? '/usr/share/nwchem/libraries');

export const hydrogen = [
  ['H', 0, 0, 0],
  ['H', 0.2, 0.3, 0.65],
];
export const water = [
  ['O', 0, 0, 0.1173],
  ['H', 0, 0.7572, -0.4692],
  ['H', 0, -0.7572, -0.4692],
];
export const methane = [
  ['C', 0, 0, 0],
  ...[
    [1, 1, 1],
    [-1, -1, 1],
    [-1, 1, -1],
    [1, -1, -1],
  ].map((signs) => ['H', ...signs.map((sign) => 0.633353 * sign)]),
];
export const silicon = {
  atoms: [
    ['Si', 0, 0, 0],
    ['Si', 1.3575, 1.3575, 1.3575],
  ],
  cell: [0, 1, 2].map((i) => [0, 1, 2].map((j) => (i === j ? 0 : 2.715))),
};

export const orbitalProblem = (system) =>
  loadOrbitals(parseWith(orbitalSystem, system), { resolve: (path) => path, warn() {} });

/** The one result of the task ground-state. A failed result is thrown. */
export async function orbitalState(system, job = {}, options = {}) {
  const [result] = (await runJob({ task: 'ground-state', system, ...job }, { workers: 0, ...options })).results;
  if (result.error) throw Object.assign(new Error(result.error.message), result.error);
  return result;
}

/** The force on the first atom along a slanted line: analytic, and from a central difference of the energy. */
export async function forceTwoWays(system, options) {
  const [step, direction] = [1e-4, [0.6, -0.64, 0.48]];
  const [[label, ...position], ...others] = system.atoms;
  const at = (distance) => {
    const atoms = [[label, ...position.map((x, n) => x + (0.07 + distance) * direction[n])], ...others];
    return orbitalState({ ...system, atoms, scf: { tolerance: 1e-11 } }, {}, options);
  };
  const [ahead, behind, { forces }] = [await at(step), await at(-step), await at(0)];
  return [
    forces[0].reduce((sum, part, n) => sum + part * direction[n], 0),
    (behind.totalEnergy - ahead.totalEnergy) / (2 * step),
  ];
}

export const benzene = [0, 1, 2, 3, 4, 5].flatMap((n) =>
  [
    ['C', 1.39],
    ['H', 2.48],
  ].map(([label, r]) => [label, r * Math.cos((n * Math.PI) / 3), r * Math.sin((n * Math.PI) / 3), 0]),
);

/** In e Å. */
export const DEBYE = 1 / 4.8032047;

/** The chain of examples/carbon-chain/, with `count` atoms between two leads. */
export function carbonJunction(count) {
  const chain = (length) => ({
    atoms: Array.from({ length }, (_, n) => ['C', 4, 4, 0.635 + 1.27 * n]),
    cell: [
      [8, 0, 0],
      [0, 8, 0],
      [0, 0, 1.27 * length],
    ],
  });
  return {
    ...chain(count),
    basis: { size: 'szp', energyShift: 0.275 },
    electrodes: ['-a3', '+a3'].map((direction) => ({ ...chain(4), direction })),
  };
}
