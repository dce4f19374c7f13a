// The environments that are built around a molecule, and the checks of any environment against it.
import { distanceTo, sideOf } from '../../electrostatics/fem/box.js';
import { type EnvironmentDescription, type MeshInput, WALL_NAMES } from '../../electrostatics/fem/description.js';
import { type Environment, nameOf, readEnvironment } from '../../electrostatics/fem/environment.js';
import { GreenwaveError } from '../../errors.js';
import { AXES } from '../../model/structure.js';
import { BOHR, HARTREE } from '../../model/units.js';
import type { OrbitalProblem, Sites } from '../orbitals/problem.js';
import { reachOf } from '../orbitals/radial-table.js';
import { sheetImageEnergy } from './analysis.js';
import { centreOf } from './molecule-mesh.js';

/** In Å. The molecule lies on an oxide below it in z, between a source at lower x and a drain at higher x. */
export interface Transistor {
  /** Its thickness. The gate lies beneath it. */
  oxide?: number;
  permittivity?: number;
  /** From the oxide to the lowest nucleus. */
  height?: number;
  /** From each electrode to the nearest nucleus, along x. */
  distance?: number;
  electrodeHeight?: number;
  /** Along y. Default: from wall to wall. */
  electrodeWidth?: number;
  mesh?: MeshInput;
}

/** Those of J. Avery, PhD thesis (2011), section 7.2, which gives no height of the electrodes. */
const TRANSISTOR = { oxide: 50, permittivity: 10, height: 1, distance: 1, electrodeHeight: 50 };

/** In Å, the least and the largest coordinate of a nucleus along each axis. */
const extentOf = ({ atoms }: Sites): number[][] =>
  AXES.map((axis) => {
    const coordinates = atoms.map(({ position }) => position[axis] * BOHR);
    return [Math.min(...coordinates), Math.max(...coordinates)];
  });

/** In eV: C of the image energy -q² C, were the charge spread over the molecule's outline above a bare oxide. */
export function sheetEstimate(molecule: Sites, transistor: Transistor): number {
  const { permittivity, height } = { ...TRANSISTOR, ...transistor };
  const [length, width, depth] = extentOf(molecule).map(([low, high]) => high - low);
  // The closed form cancels for a line.
  return (
    HARTREE * BOHR * sheetImageEnergy(Math.max(length, 0.1), Math.max(width, 0.1), height + depth / 2, permittivity)
  );
}

export function transistorAround(molecule: Sites, transistor: Transistor): EnvironmentDescription {
  const { oxide, permittivity, height, distance, electrodeHeight, electrodeWidth } = { ...TRANSISTOR, ...transistor };
  const [[left, right], [front, back], [bottom, top]] = extentOf(molecule);
  const [surface, middle] = [bottom - height, (front + back) / 2];
  // Source and drain screen the gap, so walls this far away do not matter.
  const margin = 4 * Math.max(oxide, electrodeHeight, right - left + 2 * distance, electrodeWidth ?? 0, 25);
  const across = electrodeWidth === undefined ? null : [middle - electrodeWidth / 2, middle + electrodeWidth / 2];
  const up = [surface, surface + electrodeHeight];
  return {
    box: [
      [left - margin, right + margin],
      [front - margin, back + margin],
      [surface - oxide, top + margin],
    ],
    walls: { '-z': 'gate' },
    dielectrics: [{ box: [null, null, [null, surface]], permittivity }],
    electrodes: [
      { name: 'source', box: [[null, left - distance], across, up], potential: 'bias / 2' },
      { name: 'drain', box: [[right + distance, null], across, up], potential: '-bias / 2' },
    ],
    parameters: { gate: 0, bias: 0 },
    mesh: transistor.mesh,
  };
}

/** In bohr. */
const VACUUM_SIDE = 2e4;
/** A charge q at the centre of a grounded cube of side a has the image energy -q² / a times this. */
const CUBE_IMAGES = 0.8737823;

export function vacuumAround(molecule: Sites, { mesh }: Environment): Environment {
  const box = centreOf(molecule).map((x) => [x - VACUUM_SIDE / 2, x + VACUUM_SIDE / 2]);
  return readEnvironment({ box, walls: 'grounded', unit: 'bohr', mesh }, 'vacuum');
}

/** What the walls of `vacuumAround` take from the energy. */
export const vacuumCorrection = (charge: number): number => (CUBE_IMAGES * charge ** 2) / VACUUM_SIDE;

export function checkSurroundings(
  { atoms, species }: OrbitalProblem,
  environment: Environment,
  place: string,
  warn: (message: string) => void,
): void {
  const { box, conductors, dielectrics, permittivity } = environment;
  const reaches = atoms.map((atom) => reachOf(species[atom.species].shells));
  const angstrom = (length: number): string => `${(length * BOHR).toFixed(2)} Å`;
  const refuse = (reason: string, remedy: string): never => {
    throw new GreenwaveError('BAD_JOB', reason, { place, remedy });
  };
  if (permittivity !== 1)
    refuse(
      'a permittivity that fills the molecule would screen its bonds',
      'Leave it at 1, and put the solvent or solid in "dielectrics" around a cavity',
    );
  for (const [a, { position }] of atoms.entries()) {
    const side = box.findIndex((wall, n) => (n % 2 ? 1 : -1) * (wall - position[n >> 1]) < reaches[a]);
    if (side >= 0)
      refuse(
        `the orbitals of atom ${a} reach ${angstrom(reaches[a])}, beyond the wall ${WALL_NAMES[side]}`,
        'Widen the box. A metal surface that close is an electrode inside the box',
      );
  }
  // Later dielectrics replace earlier ones, so each cell between the planes is looked at.
  const [xs, ys, zs] = environment.planes.map((planes) => planes.slice(1).map((high, i) => [planes[i], high]));
  const polarisable = xs
    .flatMap((x) => ys.flatMap((y) => zs.map((z) => [...x, ...y, ...z])))
    .filter((cell) => {
      const middle = AXES.map((axis) => cell[2 * axis] + sideOf(cell, axis) / 2) as [number, number, number];
      return (dielectrics.findLast((body) => distanceTo(body.box, middle) === 0)?.permittivity ?? 1) !== 1;
    });
  const bodies = [
    ...conductors.map((conductor) => ({ name: `the metal of ${nameOf(conductor)}`, boxes: conductor.boxes })),
    { name: 'a dielectric', boxes: polarisable },
  ];
  for (const { name, boxes } of bodies) {
    const gaps = atoms.map(({ position }) =>
      boxes.reduce((least, body) => Math.min(least, distanceTo(body, position)), Number.POSITIVE_INFINITY),
    );
    const inside = gaps.indexOf(0);
    if (inside >= 0) refuse(`atom ${inside} lies in ${name}`, 'Move the molecule, or that body');
    const a = gaps.reduce((worst, gap, n) => (gap - reaches[n] < gaps[worst] - reaches[worst] ? n : worst), 0);
    if (gaps[a] < reaches[a])
      warn(
        `orbitals reach into ${name}: those of atom ${a} end at ${angstrom(reaches[a])}, and it is ${angstrom(gaps[a])} away. Nothing repels the electrons there, and the neutral atoms are not screened`,
      );
  }
}
