// A checked description of electrodes, dielectrics and fixed charges, as plain data. Lengths are in bohr.
import { at } from '../../errors.js';
import { range } from '../../linalg/matrix.js';
import { type Constant, checkParameters, type ParameterValues, requireList, Scope } from '../../model/scalar.js';
import { AXES, scaled, type Vector3, vector } from '../../model/structure.js';
import { BOHR } from '../../model/units.js';
import { describeValue, refuse, requireChoice, requireFields, requireInteger, requireNumber } from '../../options.js';
import { type Box, holds, sideOf, touch } from './box.js';
import {
  type BoxInput,
  ENVIRONMENT_FIELDS,
  type EnvironmentDescription,
  type MeshInput,
  WALL_NAMES,
} from './description.js';
import { MOST_DEGREE } from './element.js';

/** Electrodes and walls that touch, or that are solved for together. */
export interface Conductor {
  names: string[];
  potential: Constant;
  boxes: Box[];
  walls: number[];
}

export type FixedCharge = { charge: number; center: Vector3; width: number } | { charge: number; box: Box };

export interface Environment {
  box: Box;
  /** For each axis, those of all faces, ascending. */
  planes: number[][];
  permittivity: number;
  dielectrics: { box: Box; permittivity: number }[];
  conductors: Conductor[];
  charges: FixedCharge[];
  parameters: ParameterValues;
  /** The user's unit of length. */
  unit: { bohr: number; symbol: string };
  mesh: Required<MeshInput>;
}

export const LENGTH_UNITS = {
  angstrom: { bohr: 1 / BOHR, symbol: 'Å' },
  nm: { bohr: 10 / BOHR, symbol: 'nm' },
  bohr: { bohr: 1, symbol: 'bohr' },
};

const MESH_DEFAULTS: Required<MeshInput> = { degree: 3, tolerance: 1e-3, maxUnknowns: 3e6 };
/** As shares of the size of the box: faces that close are one, and a layer that thin drowns in rounding. */
const [SAME_PLANE, THINNEST] = [1e-13, 1e-8];
const MOST_ROOT_CELLS = 200_000;

function requirePositive(value: unknown, place: string): number {
  const number = requireNumber(value, place);
  return number > 0 ? number : refuse(place, `${number} is too small`, 'Give more than 0');
}

function requirePoint(value: readonly number[], place: string): Vector3 {
  requireList(value, place, 3, 3);
  return vector((axis) => requireNumber(value[axis], `${place}[${axis}]`));
}

/** Reads boxes, and collects the planes of their faces. */
class Faces {
  readonly box: Box;
  readonly planes: number[][];
  readonly #size: number;

  constructor(
    input: EnvironmentDescription['box'],
    readonly unit: number,
  ) {
    this.box = requireList(input, 'box', 3, 3).flatMap((ends, axis) => {
      const [low, high] = requireList(ends, `box[${axis}]`, 2, 2).map((x, n) => requireNumber(x, `box[${axis}][${n}]`));
      if (!(high - low > 1e-6 * Math.max(Math.abs(low), Math.abs(high), 1e-3)) || high - low > 1e12)
        refuse(`box[${axis}]`, `from ${low} to ${high} is no usable length`, 'Give [least, largest]');
      return [low * unit, high * unit];
    });
    this.planes = AXES.map((axis) => this.box.slice(2 * axis, 2 * axis + 2));
    this.#size = Math.max(...AXES.map((axis) => sideOf(this.box, axis)));
    if (AXES.some((axis) => sideOf(this.box, axis) < THINNEST * this.#size))
      refuse('box', `one side is below ${THINNEST} of another`, 'Make it thicker');
  }

  /** `thin` is the number of sides that may have no length. */
  read(input: BoxInput, place: string, thin = 0): Box {
    const box = requireList(input, place, 3, 3).flatMap((ends, axis) => {
      const where = `${place}[${axis}]`;
      const [first, last] = this.box.slice(2 * axis, 2 * axis + 2);
      const [low, high] = requireList(ends ?? [null, null], where, 2, 2).map((x, n) =>
        x === null ? undefined : this.unit * requireNumber(x, `${where}[${n}]`),
      );
      if (low !== undefined && high !== undefined && low > high)
        refuse(where, 'the ends are in the wrong order', 'Give [least, largest]');
      const kept = [Math.max(low ?? first, first), Math.min(high ?? last, last)];
      if (kept[0] > kept[1]) refuse(where, 'this lies outside the box', 'Move it, or widen the box');
      return kept.map((x) => this.#plane(axis, x, where));
    });
    if (AXES.filter((axis) => sideOf(box, axis) === 0).length > thin)
      refuse(place, `this has no ${thin ? 'area' : 'volume'} inside the box`, 'Give it a thickness');
    return box;
  }

  #plane(axis: number, x: number, place: string): number {
    const planes = this.planes[axis];
    const near = planes.find((plane) => Math.abs(plane - x) < THINNEST * this.#size);
    if (near === undefined) planes.push(x);
    else if (Math.abs(near - x) > SAME_PLANE * this.#size) {
      const gap = (Math.abs(near - x) / this.unit).toPrecision(2);
      refuse(place, `this face misses another by only ${gap}`, 'Make them equal, or use a smaller box');
    }
    return near ?? x;
  }
}

/** A formula without parameters becomes its value, so that equal potentials look equal. */
function potentialOf(input: Constant, parameters: ParameterValues, place: string): Constant {
  const scope = new Scope(parameters);
  const value = scope.number(input, place);
  return scope.used.size === 0 ? value + 0 : String(input).replace(/\s+/g, '');
}

export function joined(parts: Conductor[]): Conductor {
  return {
    names: [...new Set(parts.flatMap(({ names }) => names))],
    potential: parts[0].potential,
    boxes: parts.flatMap(({ boxes }) => boxes),
    walls: parts.flatMap(({ walls }) => walls),
  };
}

export const nameOf = ({ names, walls }: Conductor): string =>
  (walls.length === 6 ? [...names.filter((name) => !WALL_NAMES.some((wall) => wall === name)), 'walls'] : names).join(
    ' & ',
  );

export const wallOf = (box: Box, side: number): Box => box.with(side ^ 1, box[side]);

function conductorsOf(description: EnvironmentDescription, faces: Faces, parameters: ParameterValues): Conductor[] {
  const { electrodes = [], walls = 'insulating' } = description;
  const bodies = requireList(electrodes, 'electrodes', 0).map((electrode, i): Conductor => {
    const place = `electrodes[${i}]`;
    requireFields(electrode, ['name', 'box', 'potential'], place);
    const { name = `electrode ${i}`, box, potential } = electrode;
    if (typeof name !== 'string') refuse(`${place}.name`, `expected text, not ${describeValue(name)}`, 'Quote it');
    return {
      names: [name],
      potential: potentialOf(potential, parameters, `${place}.potential`),
      boxes: [faces.read(box, `${place}.box`)],
      walls: [],
    };
  });
  if (typeof walls === 'object') requireFields(walls, WALL_NAMES, 'walls');
  for (const [side, name] of WALL_NAMES.entries()) {
    const [wall = 'insulating', place] = typeof walls === 'object' ? [walls[name], `walls.${name}`] : [walls, 'walls'];
    if (wall === 'insulating') continue;
    const potential = wall === 'grounded' ? 0 : potentialOf(wall, parameters, place);
    bodies.push({ names: [name], potential, boxes: [], walls: [side] });
  }
  const shapeOf = ({ boxes, walls: [side] }: Conductor): Box => boxes[0] ?? wallOf(faces.box, side);
  const groups = range(bodies.length);
  for (const [i, a] of bodies.entries()) {
    for (const [j, b] of bodies.slice(0, i).entries()) {
      const same = a.names[0] === b.names[0];
      if (!same && !touch(shapeOf(a), shapeOf(b))) continue;
      if (a.potential === b.potential) {
        const [from, to] = [groups[i], groups[j]];
        for (const [k, group] of groups.entries()) if (group === from) groups[k] = to;
      } else if (b.boxes.length > 0) {
        const other = a.boxes.length > 0 ? describeValue(a.names[0]) : `the wall ${a.names[0]}`;
        refuse(
          `electrodes[${j}]`,
          `${describeValue(b.names[0])} ${same ? 'has a second part' : `overlaps or touches ${other}`} at another potential (${b.potential} against ${a.potential}), which is a short circuit`,
          same ? 'Give the parts one potential, or two names' : 'Leave a gap, or give both the same potential',
        );
      }
    }
  }
  return [...new Set(groups)].map((group) => joined(bodies.filter((_, i) => groups[i] === group)));
}

function chargeOf(
  input: NonNullable<EnvironmentDescription['charges']>[number],
  faces: Faces,
  place: string,
): FixedCharge {
  requireFields(input, 'box' in Object(input) ? ['charge', 'box'] : ['charge', 'center', 'width'], place);
  const charge = requireNumber(input.charge, `${place}.charge`);
  if ('box' in input) return { charge, box: faces.read(input.box, `${place}.box`, 1) };
  const center = scaled(requirePoint(input.center, `${place}.center`), faces.unit);
  if (!holds(faces.box, ...center)) refuse(`${place}.center`, 'this lies outside the box', 'Move it, or widen the box');
  return { charge, center, width: faces.unit * requirePositive(input.width, `${place}.width`) };
}

function meshOf(input: MeshInput, defaults: Required<MeshInput>): Required<MeshInput> {
  requireFields(input, Object.keys(defaults), 'mesh');
  const { degree = defaults.degree, tolerance = defaults.tolerance, maxUnknowns = defaults.maxUnknowns } = input;
  if (requireInteger(degree, 'mesh.degree', 1) > MOST_DEGREE)
    refuse('mesh.degree', `${degree} is too large`, `Give at most ${MOST_DEGREE}`);
  if (requireNumber(tolerance, 'mesh.tolerance', 1e-8) > 0.1)
    refuse('mesh.tolerance', `${tolerance} is too large`, 'Give at most 0.1');
  return { degree, tolerance, maxUnknowns: requireInteger(maxUnknowns, 'mesh.maxUnknowns', 1) };
}

export function readEnvironment(
  description: EnvironmentDescription,
  place: string,
  defaults = MESH_DEFAULTS,
): Environment {
  requireFields(description, ENVIRONMENT_FIELDS, place);
  return at(place, () => {
    const { unit: name = 'angstrom', permittivity = 1, dielectrics = [], charges = [] } = description;
    const unit = LENGTH_UNITS[requireChoice(name, Object.keys(LENGTH_UNITS) as (typeof name)[], 'unit')];
    const parameters = checkParameters(description.parameters ?? {}, ['insulating', 'grounded'], 'parameters');
    const faces = new Faces(description.box, unit.bohr);
    const parts = {
      permittivity: requirePositive(permittivity, 'permittivity'),
      dielectrics: requireList(dielectrics, 'dielectrics', 0).map((dielectric, i) => {
        requireFields(dielectric, ['box', 'permittivity'], `dielectrics[${i}]`);
        return {
          box: faces.read(dielectric.box, `dielectrics[${i}].box`),
          permittivity: requirePositive(dielectric.permittivity, `dielectrics[${i}].permittivity`),
        };
      }),
      conductors: conductorsOf(description, faces, parameters),
      charges: requireList(charges, 'charges', 0).map((charge, i) => chargeOf(charge, faces, `charges[${i}]`)),
    };
    const planes = faces.planes.map((list) => list.sort((a, b) => a - b));
    const roots = planes.reduce((count, list) => count * (list.length - 1), 1);
    if (roots > MOST_ROOT_CELLS)
      refuse('box', `the planes of all faces cut it into ${roots} cells`, 'Let more faces share a plane');
    return { ...parts, box: faces.box, planes, parameters, unit, mesh: meshOf(description.mesh ?? {}, defaults) };
  });
}

/** In volts. */
export function potentialsOf(
  { conductors, parameters }: Pick<Environment, 'conductors' | 'parameters'>,
  values: ParameterValues = {},
): number[] {
  const scope = new Scope({ ...parameters, ...values });
  return conductors.map((conductor) => scope.number(conductor.potential, `the potential of ${nameOf(conductor)}`));
}

/** Conductors of one potential need only one solve. */
export function byPotential(environment: Environment): Environment {
  const { conductors } = environment;
  const potentials = [...new Set(conductors.map(({ potential }) => potential))];
  return {
    ...environment,
    conductors: potentials.map((potential) => joined(conductors.filter((other) => other.potential === potential))),
  };
}

/** Gauss's law has no solution for a net charge between insulating walls. */
export function requireGround(
  { conductors, charges, box }: Environment,
  charge: number,
  what: string,
  place: string,
): void {
  if (conductors.length > 0) return;
  const remedy = 'Add an electrode, or set "walls" to "grounded"';
  const cut = charges.findIndex(
    (part) => 'center' in part && box.some((wall, side) => Math.abs(wall - part.center[side >> 1]) < 7 * part.width),
  );
  if (Math.abs(charge) < 1e-12 && cut < 0) return;
  if (Math.abs(charge) < 1e-12)
    refuse(
      `${place}.charges[${cut}]`,
      'a wall cuts this Gaussian, and no potential is fixed for the net charge that is left',
      remedy,
    );
  refuse(
    place,
    `${what} of ${Number(charge.toPrecision(6))} e has no fixed potential anywhere, so its field has nowhere to end`,
    remedy,
  );
}
