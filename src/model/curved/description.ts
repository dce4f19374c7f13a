// How users describe a ribbon on a curved surface. Lengths are in nm, energies in meV, angles in radians.
import type { Constant, ParameterValues, Scalar } from '../scalar.js';

export interface SurfacePoint {
  u: number;
  v: number;
}

export const SURFACE_NAMES = ['u', 'v'] as const;
export const RIBBON_NAMES = [...SURFACE_NAMES, 'x', 'y', 'z'] as const;

export type RibbonPoint = Record<(typeof RIBBON_NAMES)[number], number>;

export type SurfaceInput =
  /** (r cos v, r sin v, u) */
  | { cylinder: { radius: Constant } }
  /** The part of that cylinder within `width` / 2, round the circumference, of v = 2π u / pitch. */
  | { helix: { radius: Constant; pitch: Constant; width: Constant } }
  /** u goes round the z axis, and v round the tube from its outer equator. */
  | { torus: { majorRadius: Constant; minorRadius: Constant } }
  /** x, y and z. */
  | { map: readonly Scalar<SurfacePoint>[] };

/** Ascending values, which need not be even; or `count` equal steps with both ends included. */
export type GridLines = readonly Constant[] | { from: Constant; to: Constant; count: Constant };

export interface RibbonDescription {
  surface: SurfaceInput;
  /** The slices. The leads go on straight from the first and the last. */
  u: GridLines;
  /** Across. The first and the last line are hard walls, unless `closed` makes them one. */
  v: GridLines;
  closed?: boolean;
  /** The outline. Hard walls take the place of all other points. */
  where?: Scalar<RibbonPoint>;
  /** The effective mass, in electron masses. */
  mass: Constant;
  /** Each lead keeps that of the slice that it meets. */
  potential?: Scalar<RibbonPoint>;
  /** Default: true. */
  geometricPotential?: boolean;
  field?: {
    /** Along x, y and z. */
    tesla: readonly Constant[];
    /** Default: `peierls`. */
    scheme?: 'peierls' | 'finite-difference';
    /** A vanishes along the midline of each slice (`local`, the default), or on the grid line of lead 0's (`lead`). */
    gauge?: 'local' | 'lead';
  };
  parameters?: ParameterValues;
}

export const RIBBON_FIELDS = [
  'surface',
  'u',
  'v',
  'closed',
  'where',
  'mass',
  'potential',
  'geometricPotential',
  'field',
  'parameters',
] as const satisfies (keyof RibbonDescription)[];
