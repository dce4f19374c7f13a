// Checks the fields of the density-matrix methods.
import { hermitianEigenvalues } from '../../linalg/eigen.js';
import { isReal } from '../../linalg/matrix.js';
import { toDense } from '../../linalg/sparse.js';
import { type MatrixInput, sizeOf, toHermitian } from '../../model/matrix-input.js';
import { describeValue, refuse, requireChoice, requireFields, requireInteger, requireNumber } from '../../options.js';
import { bondsOf, listOf, orbitalsOf } from '../input-context.js';
import type { TransientProblem } from '../problem.js';
import { MAX_ROWS } from './scheme.js';
import { DENSITY_FIELDS, type DensityInput, type DensitySettings, STARTS } from './settings.js';
import { restartOf } from './stored-state.js';

type Check<Name extends keyof DensitySettings> = (
  value: unknown,
  place: string,
  problem: TransientProblem,
) => DensitySettings[Name];

function count(least: number, most: number): (value: unknown, place: string) => number {
  return (value, place) => {
    const number = requireInteger(value, place, least);
    return number <= most ? number : refuse(place, `${number} is too many`, `Give at most ${most}`);
  };
}

function flag(value: unknown, place: string): boolean {
  return typeof value === 'boolean' ? value : refuse(place, `expected true or false, not ${describeValue(value)}`);
}

const rate = (value: unknown, place: string, { hbar }: TransientProblem): number =>
  requireNumber(value, place, 0) * hbar;

const reservoirs: Check<'reservoirs'> = (value, name, problem) => {
  const { leads } = problem.system;
  const list = listOf(value, name);
  if (list.length !== leads.length) refuse(name, `there are ${leads.length} leads`, 'Give one for each, if need be {}');
  return list.map((item, lead) => {
    const place = `${name}[${lead}]`;
    requireFields(item, ['chemicalPotential', 'kT', 'rate', 'size', 'h'], place);
    const own = item as NonNullable<DensityInput['reservoirs']>[number];
    if (own.h === undefined && own.size !== undefined) refuse(`${place}.size`, 'it is the size of h, which is missing');
    const h =
      own.h === undefined
        ? undefined
        : toHermitian(own.h, sizeOf(own.size, own.h, `${place}.size`, MAX_ROWS), `${place}.h`);
    const first = leads[lead].cell.h0.rows;
    if (h && h.rows < first)
      refuse(`${place}.size`, `the device couples to ${first} orbitals of this lead`, 'Begin with those');
    return {
      h,
      ...(own.chemicalPotential !== undefined && {
        chemicalPotential: requireNumber(own.chemicalPotential, `${place}.chemicalPotential`),
      }),
      ...(own.kT !== undefined && { kT: requireNumber(own.kT, `${place}.kT`, 0) }),
      ...(own.rate !== undefined && { rate: rate(own.rate, `${place}.rate`, problem) }),
    };
  });
};

/** A list of objects with the given fields. */
function itemsOf<T>(
  value: unknown,
  name: string,
  fields: string[],
  check: (item: Record<string, unknown>, place: string) => T,
): T[] {
  return listOf(value, name).map((item, i) => {
    requireFields(item, fields, `${name}[${i}]`);
    return check(item as Record<string, unknown>, `${name}[${i}]`);
  });
}

const initialDensity: Check<'initialDensity'> = (value, name) => {
  requireFields(value, ['size', 'rho'], name);
  const { size, rho } = value as NonNullable<DensityInput['initialDensity']>;
  const matrix = toHermitian(rho, sizeOf(size, rho, `${name}.size`, MAX_ROWS), `${name}.rho`);
  const wrong = hermitianEigenvalues(toDense(matrix)).find((filling) => Math.abs(filling - 1 / 2) > 1 / 2 + 1e-6);
  if (wrong === undefined) return matrix;
  refuse(
    `${name}.rho`,
    `one of its states holds ${wrong.toPrecision(6)} particles`,
    'Give that of one spin, with eigenvalues from 0 to 1',
  );
};

const CHECKS: { [Name in keyof DensitySettings]-?: Check<Name> } = {
  lorentzians: count(2, 66),
  fermiPoles: count(1, 200),
  energyWindow: (value, place) => requireNumber(value, place, Number.MIN_VALUE),
  start: (value, place) => requireChoice(value, STARTS, place),
  chargeResponse(value, place, { system }) {
    const matrix = toHermitian(value as MatrixInput, system.h.rows, place);
    return isReal(matrix) ? matrix : refuse(place, 'a potential is real', 'Leave out the imaginary parts');
  },
  meanField: (value, place) =>
    typeof value === 'function'
      ? (value as DensitySettings['meanField'])
      : refuse(
          place,
          `expected a function, not ${describeValue(value)}`,
          'In a job file, use interaction or chargeResponse',
        ),
  hubbard: (value, name, problem) =>
    itemsOf(value, name, ['pairs', 'U'], ({ pairs, U }, place) => ({
      pairs: bondsOf(pairs, problem, `${place}.pairs`),
      U: requireNumber(U, `${place}.U`),
    })),
  chargeDerivatives: (value, name, problem) =>
    itemsOf(value, name, ['orbitals', 'h'], ({ orbitals, h }, place) => ({
      orbitals: orbitalsOf(orbitals, problem, `${place}.orbitals`),
      h: toHermitian(h as MatrixInput, problem.system.h.rows, `${place}.h`),
    })),
  damping: rate,
  initialDensity,
  showStates: (value, place, { times }) => (flag(value, place) ? times : undefined),
  showFit: (value, place) =>
    typeof value === 'string' ? requireChoice(value, ['transmission'] as const, place) : flag(value, place),
  keepState: flag,
  restart: restartOf,
  leadCells: count(1, MAX_ROWS),
  rate,
  reservoirs,
  steadyState: flag,
  contactCells: count(1, MAX_ROWS),
  krylovOrder: count(1, MAX_ROWS),
  shift(value, place) {
    const parts = listOf(value, place).map((part) => requireNumber(part, place));
    if (parts.length !== 2) refuse(place, 'expected [re, im]');
    if (parts[1] >= 0)
      refuse(place, 'only a shift below the real axis damps the contacts', 'Give a negative imaginary part');
    return [parts[0], parts[1]];
  },
};

export function densitySettingsOf(input: DensityInput, problem: TransientProblem): DensitySettings {
  const given = DENSITY_FIELDS.filter((name) => input[name] !== undefined);
  const clash = given.find((name) => ['lorentzians', 'fermiPoles', 'energyWindow', 'showFit'].includes(name));
  if (input.restart !== undefined && clash)
    refuse(clash, 'a restart keeps the fit and the poles that it has', 'Leave it out');
  return Object.fromEntries(given.map((name) => [name, CHECKS[name](input[name], name, problem)]));
}
