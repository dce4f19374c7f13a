// Numbers that a user may also give as formulas or functions, and the named parameters in those formulas.
import { GreenwaveError, messageOf } from '../errors.js';
import { isFreeName, parseFormula } from '../numerics/formula.js';
import { describeValue, requireNumber } from '../options.js';
import { type Vector3, vector } from './structure.js';

/** A number, or a formula of the parameters. */
export type Constant = number | string;

/** A number, a formula of the coordinates and parameters, or a function of the coordinates. */
export type Scalar<Point> = Constant | boolean | ((point: Point) => number | boolean);

export type ParameterValues = Readonly<Record<string, number>>;

/** Takes the coordinates in the order of their names. */
export type Field = (coordinates: ArrayLike<number>) => number;

export function requireList<T>(
  value: readonly T[] | undefined,
  place: string,
  least = 1,
  most = Infinity,
): readonly T[] {
  if (Array.isArray(value) && value.length >= least && value.length <= most) return value;
  const count = least === most ? `${least}` : most === Infinity ? `${least} or more` : `${least} to ${most}`;
  const found = Array.isArray(value) ? `${value.length}` : describeValue(value);
  throw new GreenwaveError('BAD_ARGUMENT', `expected a list of ${count}, not ${found}`, { place });
}

/** One item or a list of them, each with its place. */
export function itemsOf<T>(value: T | readonly T[] | undefined, place: string): [T, string][] {
  if (value === undefined) return [];
  return Array.isArray(value) ? value.map((item, i) => [item, `${place}[${i}]`]) : [[value as T, place]];
}

/** The one of `names` that an object has. */
export function soleField<Name extends string>(value: object, names: readonly Name[], place: string): Name | undefined {
  const given = names.filter((name) => (value as Record<string, unknown>)[name] !== undefined);
  if (given.length < 2) return given[0];
  throw new GreenwaveError('BAD_ARGUMENT', `"${given[0]}" and "${given[1]}" exclude each other`, {
    place,
    remedy: 'Give one of them',
  });
}

export function checkParameters(input: unknown, coordinates: readonly string[], place: string): ParameterValues {
  if (input === null || typeof input !== 'object' || Array.isArray(input))
    throw new GreenwaveError('BAD_ARGUMENT', `expected names with numbers, not ${describeValue(input)}`, { place });
  for (const [name, value] of Object.entries(input)) {
    requireNumber(value, `${place}.${name}`);
    if (isFreeName(name) && !coordinates.includes(name) && !name.startsWith('__')) continue;
    throw new GreenwaveError('BAD_ARGUMENT', `${describeValue(name)} cannot name a parameter`, {
      place,
      remedy: `Use letters, digits and _, but neither a function, nor pi, nor one of ${coordinates.join(', ')}`,
    });
  }
  return { ...(input as ParameterValues) };
}

/** Evaluates scalars at given parameters, and notes which names they use. */
export class Scope {
  readonly used = new Set<string>();
  readonly parameters: ParameterValues;

  constructor(parameters: ParameterValues) {
    this.parameters = parameters;
  }

  /** Throws where the value is not finite. */
  field<Point>(scalar: Scalar<Point>, names: readonly string[], place: string): Field {
    const raw = this.#unchecked(scalar, names, place);
    return (coordinates) => {
      const value = raw(coordinates);
      if (Number.isFinite(value)) return value;
      const point = names.map((name, i) => `${name} = ${coordinates[i]}`).join(', ');
      throw new GreenwaveError('NOT_FINITE', `the value is ${value}${point && ` at ${point}`}`, {
        place,
        remedy: 'Make it a finite number everywhere',
      });
    };
  }

  number(constant: Constant, place: string): number {
    return typeof constant === 'string' ? this.field(constant, [], place)([]) : requireNumber(constant, place);
  }

  positive(constant: Constant, place: string): number {
    const value = this.number(constant, place);
    if (value > 0) return value;
    throw new GreenwaveError('BAD_ARGUMENT', `${value} is too small`, { place, remedy: 'Give more than 0' });
  }

  /** Missing components are zero. */
  vector(components: readonly Constant[], place: string): Vector3 {
    requireList(components, place, 1, 3);
    return vector((i) => (i < components.length ? this.number(components[i], `${place}[${i}]`) : 0));
  }

  #unchecked<Point>(scalar: Scalar<Point>, names: readonly string[], place: string): Field {
    if (typeof scalar === 'function') {
      return (coordinates) => {
        const point: Record<string, number> = {};
        for (let i = 0; i < names.length; i++) point[names[i]] = coordinates[i];
        try {
          const value = scalar(point as Point);
          return typeof value === 'boolean' ? Number(value) : value;
        } catch (cause) {
          throw new GreenwaveError('BAD_ARGUMENT', `the function failed (${messageOf(cause)})`, { place, cause });
        }
      };
    }
    if (typeof scalar !== 'string') {
      const value = typeof scalar === 'boolean' ? Number(scalar) : requireNumber(scalar, place);
      return () => value;
    }
    const { evaluate, uses } = parseFormula(scalar, [...names, ...Object.keys(this.parameters)], place);
    for (const name of uses) this.used.add(name);
    const values = Float64Array.from([...names.map(() => 0), ...Object.values(this.parameters)]);
    if (!names.some((name) => uses.has(name))) {
      const value = evaluate(values);
      return () => value;
    }
    return (coordinates) => {
      for (let i = 0; i < names.length; i++) values[i] = coordinates[i];
      return evaluate(values);
    };
  }
}
