// SIESTA's .ion.xml: the orbitals of a species with their pseudopotential, in bohr and Ry.
import { RadialGrid } from '../../dft/orbitals/atom/radial-grid.js';
import type { Basis } from '../../dft/orbitals/problem.js';
import { radialTable, sampled } from '../../dft/orbitals/radial-table.js';
import type { Pseudopotential } from '../../dft/pseudopotential.js';
import { GreenwaveError } from '../../errors.js';
import { range } from '../../linalg/matrix.js';
import { elementOf } from '../../model/elements.js';
import { sumOf } from '../../numerics/vectors.js';
import { Section } from '../section.js';

export interface IonFile extends Basis {
  element: string;
  /** Absent for a ghost. */
  pseudopotential?: Pseudopotential;
  /** The code of its header, such as ca or pb, where there is one. */
  functional?: string;
}

const RY = 0.5;
const SPACING = 0.0025;

interface Radial {
  cutoff: number;
  /** Orbitals and projectors are divided by r^l. */
  f(r: number): number;
}

function radialOf(section: Section): Radial {
  const count = section.integer(section.one('npts').body.trim(), 6, 100_000);
  const numbers = section.one('data').numbers(2 * count);
  const [radii, values] = [0, 1].map((column) => numbers.filter((_, n) => n % 2 === column));
  const cutoff = radii[count - 1];
  if (radii[0] !== 0 || cutoff > 100 || radii.some((r, i) => i > 0 && !(r > radii[i - 1])))
    throw section.refuse('its radii do not ascend from 0');
  return { cutoff, f: sampled(radii, values) };
}

export function parseIon(text: string, path: string): IonFile {
  const root = new Section(path, '', 1, text, '', "Give SIESTA's whole .ion.xml file").one('ion');
  const word = (name: string): string => root.one(name).body.trim();
  const atomicNumber = root.integer(word('z'), -118, 118);
  const element = elementOf(Math.abs(atomicNumber));
  const orbitals = root.all('orbital').map((section) => ({
    ...radialOf(section),
    l: section.integer(section.attribute('l'), 0, 4),
    electrons: section.number(section.attribute('population')),
  }));
  if (orbitals.length !== root.integer(word('norbs_nl'), 1, 1000))
    throw root.refuse('it holds another number of orbitals than it states');
  const shells = orbitals.map(({ l, cutoff, f }) => radialTable(l, cutoff, f));
  if (atomicNumber < 0) return { element, shells, occupied: [] };
  if (/^t/i.test(root.all('lj_projs')[0]?.body.trim() ?? '')) {
    throw new GreenwaveError('UNSUPPORTED', 'its projectors depend on j', {
      place: path,
      remedy: 'Take the file of a run without spin-orbit coupling',
    });
  }
  const valence = root.number(word('valence'));
  if (!(valence > 0) || Math.abs(sumOf(orbitals, ({ electrons }) => electrons) - valence) > 1e-4)
    throw root.refuse('the populations of its orbitals do not add up to its valence');
  const projectors = root.all('projector').map((section) => ({
    ...radialOf(section),
    l: section.integer(section.attribute('l'), 0, 4),
    energy: RY * section.number(section.attribute('ref_energy')),
  }));
  if (projectors.length !== root.integer(word('nprojs_nl'), 0, 1000))
    throw root.refuse('it holds another number of projectors than it states');
  const neutral = radialOf(root.one('vna'));
  const [core] = root.all('core').map(radialOf);
  const reach = Math.max(...[neutral, ...orbitals, ...projectors, core ?? neutral].map(({ cutoff }) => cutoff));
  const radii = new Float64Array(2 * Math.ceil(reach / SPACING / 2) + 1).map((_, i) => i * SPACING);
  const withPower = ({ cutoff, f }: Radial, power: number): Float64Array =>
    radii.filter((r) => r <= cutoff).map((r) => r ** power * f(r));
  // Every version of the file has the potential of the neutral atom. Without its electrons, that is the local one.
  const cloud = (r: number): number => sumOf(orbitals, ({ l, f, electrons }) => electrons * (r ** (l + 1) * f(r)) ** 2);
  const grid = new RadialGrid(range(41).map((n) => (n * radii[radii.length - 1]) / 40));
  const charge = grid.radii.map(cloud);
  const hartree = grid.interpolant(grid.hartree(charge.map((value) => (value * valence) / grid.integral(charge))));
  return {
    element,
    shells,
    occupied: orbitals.flatMap(({ l, electrons }, n) =>
      electrons > 0 ? [{ l, electrons, coefficients: orbitals.map((_, s) => Number(s === n)) }] : [],
    ),
    functional: root.all('pseudopotential_header')[0]?.body.trim().split(/\s+/)[1],
    pseudopotential: {
      element,
      valence,
      radii,
      spacings: radii.map(() => SPACING),
      local: radii.slice(0, -1).map((r) => RY * neutral.f(r) - hartree(r)),
      projectors: projectors.map((projector) => ({ l: projector.l, values: withPower(projector, projector.l + 2) })),
      couplings: projectors.map((a) => projectors.map((b) => (a === b ? a.energy : 0))),
      augmentation: [],
      core: core && withPower(core, 2),
      density: radii.map((r) => cloud(r) / (4 * Math.PI)),
      orbitals: [],
    },
  };
}
