// The k-points of a bands job.
import { z } from 'zod';
import { at, GreenwaveError } from '../errors.js';
import { stemOf } from '../io/files.js';
import { SEED_SUFFIX, Seed } from '../io/wannier90/seed.js';
import { type PathDensity, pathPoints, type Segment } from '../model/band-path.js';
import type { Hamiltonian } from '../model/hamiltonian.js';
import { sampleK } from '../model/kpoints.js';
import { type LatticeVectors, type Vector3, vectorAt } from '../model/structure.js';
import type { HamiltonianSystem } from './hamiltonian-system.js';
import { kSamplingForms, triple } from './kpoints.js';
import { fields } from './schema.js';
import type { JobContext } from './task.js';

export interface BandPoint {
  /** In fractions of the reciprocal vectors. */
  k: Vector3;
  /** On a mesh, or where weights were given. They add up to 1. */
  weight?: number;
  /** On a path: how far along it, in 1/Å, and the name of a corner. */
  distance?: number;
  label?: string;
}

const corner = z.union([triple, fields({ k: triple, label: z.string().optional(), jump: z.boolean().optional() })], {
  error: 'three numbers, or { k, label }',
});
export const pathField = fields({ path: z.array(corner).min(2), count: z.int().min(2).optional() });

export const bandPoints = z.union([...kSamplingForms, pathField], {
  error: 'a list of k-points, { path }, { mesh } or { points, weights }',
});

const USUAL_COUNT = 200;

function segmentsOf(corners: z.infer<typeof pathField>['path'], place: string): Segment[] {
  const stops = corners.map((entry) => (Array.isArray(entry) ? { k: entry } : entry));
  const points = stops.map(({ k, label }) => ({ k: vectorAt(k), ...(label !== undefined && { label }) }));
  const segments = points.flatMap((to, i): Segment[] => (i === 0 || stops[i].jump ? [] : [[points[i - 1], to]]));
  const lonely = points.findIndex((point) => !segments.some((segment) => segment.includes(point)));
  if (lonely < 0) return segments;
  throw new GreenwaveError('BAD_JOB', 'no segment begins or ends at this corner', {
    place: `${place}.path[${lonely}]`,
  });
}

/** `cell` is in Å. Without it, distances are those between the fractions. */
export function pointsOnPath(
  { path, count = USUAL_COUNT }: z.infer<typeof pathField>,
  cell: LatticeVectors | undefined,
  place: string,
): BandPoint[] {
  const segments = segmentsOf(path, place);
  return at(place, () => pathPoints(segments, { count }, cell));
}

export function loadBandPoints(
  given: z.infer<typeof bandPoints> | undefined,
  system: HamiltonianSystem,
  { cell, source, suppliers }: Hamiltonian,
  context: JobContext,
): BandPoint[] {
  function along(segments: Segment[], density: PathDensity): BandPoint[] {
    if (!cell)
      context.warn(
        `${source}: without the lattice vectors, distances along the path are in fractions. ${suppliers?.cell}`,
      );
    return at('kpoints', () => pathPoints(segments, density, cell));
  }
  if (Array.isArray(given)) return given.map((k) => ({ k: vectorAt(k) }));
  if (given && 'path' in given) return along(segmentsOf(given.path, 'kpoints'), { count: given.count ?? USUAL_COUNT });
  if (given) return sampleK(given, false, 'kpoints');
  // The path of a .win refers to its own cell.
  const isRun = stemOf(system.file, SEED_SUFFIX) !== undefined && !system.supercell;
  const stated = isRun ? new Seed(system.file, context).win?.path() : undefined;
  if (stated) return along(stated.segments, stated);
  throw new GreenwaveError('BAD_JOB', 'this field is missing', {
    place: 'kpoints',
    remedy: "Give a list of k-points, { path } or { mesh }, or put Wannier90's .win with a kpoint_path beside the file",
  });
}
