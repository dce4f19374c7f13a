// Surfaces, and their metric and curvature from the map alone.
import { GreenwaveError } from '../../errors.js';
import { requireFields } from '../../options.js';
import { requireList, type Scope, soleField } from '../scalar.js';
import { cross, dot, moved, norm, scaled, type Vector3, vector } from '../structure.js';
import { SURFACE_NAMES, type SurfaceInput } from './description.js';

export type SurfaceMap = (u: number, v: number) => Vector3;

export interface Surface {
  map: SurfaceMap;
  outline?: (u: number, v: number) => boolean;
}

const SIZES = { cylinder: ['radius'], helix: ['radius', 'pitch', 'width'], torus: ['majorRadius', 'minorRadius'] };
const KINDS = ['cylinder', 'helix', 'torus', 'map'] as const;

export function toSurface(input: SurfaceInput, scope: Scope): Surface {
  requireFields(input, KINDS, 'surface');
  const kind = soleField(input, KINDS, 'surface');
  if (!kind)
    throw new GreenwaveError('BAD_ARGUMENT', 'no surface is named', {
      place: 'surface',
      remedy: `Give one of ${KINDS.join(', ')}`,
    });
  const place = `surface.${kind}`;
  if (kind === 'map') {
    const parts = requireList((input as { map: string[] }).map, place, 3, 3).map((part, i) =>
      scope.field(part, SURFACE_NAMES, `${place}[${i}]`),
    );
    return { map: (...point) => vector((i) => parts[i](point)) };
  }
  const given = (input as Record<string, Record<string, number>>)[kind];
  requireFields(given, SIZES[kind], place);
  // A negative pitch makes a left-handed helix.
  const [radius, second, width] = SIZES[kind].map((name) =>
    scope[name === 'pitch' ? 'number' : 'positive'](given[name], `${place}.${name}`),
  );
  if (kind === 'torus')
    return {
      map: (u, v) => [
        (radius + second * Math.cos(v)) * Math.cos(u),
        (radius + second * Math.cos(v)) * Math.sin(u),
        second * Math.sin(v),
      ],
    };
  const map: SurfaceMap = (u, v) => [radius * Math.cos(v), radius * Math.sin(v), u];
  if (kind === 'cylinder') return { map };
  const turnsOff = (u: number, v: number): number => v / (2 * Math.PI) - u / second;
  return {
    map,
    outline: (u, v) =>
      Math.abs(turnsOff(u, v) - Math.round(turnsOff(u, v))) < (width * (1 - 1e-9)) / (4 * Math.PI * radius),
  };
}

/** The first fundamental form. */
export interface Metric {
  uu: number;
  uv: number;
  vv: number;
  /** √g */
  root: number;
  normal: Vector3;
}

/** Derivatives take this fraction of a grid step: enough digits, and no reach into the next cell. */
export const FINE = 1 / 32;

function slopeOf(from: Vector3, to: Vector3, step: number): Vector3 {
  return [(to[0] - from[0]) / step, (to[1] - from[1]) / step, (to[2] - from[2]) / step];
}

/** `du` and `dv` are the steps of the grid there. */
export function metricAt(map: SurfaceMap, u: number, v: number, du: number, dv: number): Metric {
  const along = slopeOf(map(u - FINE * du, v), map(u + FINE * du, v), 2 * FINE * du);
  const across = slopeOf(map(u, v - FINE * dv), map(u, v + FINE * dv), 2 * FINE * dv);
  const normal = cross(along, across);
  const root = norm(normal);
  return {
    uu: dot(along, along),
    uv: dot(along, across),
    vv: dot(across, across),
    root,
    normal: scaled(normal, 1 / root),
  };
}

/** (k₁ - k₂)² / 4 = H² - K */
export function anisotropyAt(
  map: SurfaceMap,
  u: number,
  v: number,
  du: number,
  dv: number,
  { uu, uv, vv, root, normal }: Metric,
): number {
  const [a, b] = [FINE * du, FINE * dv];
  const middle = map(u, v);
  const height = (i: number, j: number): number => dot(moved(map(u + i * a, v + j * b), middle, -1), normal);
  const huu = (height(1, 0) + height(-1, 0)) / (a * a);
  const hvv = (height(0, 1) + height(0, -1)) / (b * b);
  const huv = (height(1, 1) + height(-1, -1) - height(1, -1) - height(-1, 1)) / (4 * a * b);
  const mean = (huu * vv - 2 * huv * uv + hvv * uu) / (2 * root * root);
  return mean * mean - (huu * hvv - huv * huv) / (root * root);
}

/** ½ ∫ r × dr along a straight step in (u, v), whose product with B is ∫A·dl. Chords are extrapolated to the arc. */
export function sweptArea(map: SurfaceMap, u: number, v: number, du: number, dv: number): Vector3 {
  const [start, middle, end] = [0, 0.5, 1].map((t) => map(u + t * du, v + t * dv));
  const bulge = cross(moved(middle, start, -1), moved(end, middle, -1));
  return moved(scaled(cross(start, moved(end, start, -1)), 0.5), bulge, 2 / 3);
}
