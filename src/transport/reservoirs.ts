// The chemical potentials and the temperature of the leads, and the variants that go with them.
import { range } from '../linalg/matrix.js';
import type { FamilyTraits, Variant } from '../model/family.js';
import { requireList, soleField } from '../model/scalar.js';
import { BOLTZMANN } from '../model/units.js';
import { FERMI_REACH, fermi } from '../numerics/fermi.js';
import { refuse, requireChoice, requireNumber } from '../options.js';
import type { Axis } from '../scan/points.js';
import type { Sample, Sweep } from './sweep.js';
import { valuesOf } from './sweep.js';
import { requireParameters } from './variant.js';

export interface ReservoirOptions {
  /** In equilibrium. It may be left out where energies count from it. */
  chemicalPotential?: number | Axis;
  /** As an energy: μ₀ - μ₁ with the default shares. Default: 0, or what the system's files state. */
  bias?: number | Axis;
  /** Lead a is at chemicalPotential + shares[a] bias. Default: 1/2 and -1/2, or with a pairing 1 and 0; then zeros. */
  shares?: readonly number[];
  /** A parameter of the model that takes the value of the bias, for a potential that follows it. */
  biasParameter?: string;
  /** As an energy. Default: 0, or what the system's files state. */
  kT?: number;
  /** In kelvin, in place of `kT`, where the system has a unit of energy. */
  temperature?: number;
  /** Of the integral over energy. Default: 1e-6. */
  tolerance?: number;
}

export const RESERVOIR_FIELDS = [
  'chemicalPotential',
  'bias',
  'shares',
  'biasParameter',
  'kT',
  'temperature',
  'tolerance',
] as const satisfies (keyof ReservoirOptions)[];

export interface Filling {
  chemicalPotential: number;
  bias: number;
}

export interface Reservoirs {
  /** With the bias running fastest. */
  fillings: Filling[];
  shares: number[];
  biasParameter?: string;
  kT: number;
  tolerance: number;
}

/** Electronvolts in the unit of energy. */
export function electronvolts({ energyUnit }: Pick<FamilyTraits, 'energyUnit'>): number | undefined {
  return energyUnit && { eV: 1, meV: 1e-3 }[energyUnit];
}

export function thermalEnergy(
  family: Pick<FamilyTraits, 'energyUnit' | 'kT'>,
  options: Pick<ReservoirOptions, 'kT' | 'temperature'>,
): number {
  if (soleField(options, ['kT', 'temperature'], 'kT') !== 'temperature')
    return requireNumber(options.kT ?? family.kT ?? 0, 'kT', 0);
  const unit =
    electronvolts(family) ??
    refuse('temperature', 'kelvin need a unit of energy', 'Give "kT", or set units.energy of a model');
  return (BOLTZMANN * requireNumber(options.temperature, 'temperature', 0)) / unit;
}

export function reservoirsOf(
  family: FamilyTraits & { kind: string },
  leads: number,
  options: ReservoirOptions & { parameters?: object },
  warn?: (message: string) => void,
): Reservoirs {
  const paired = family.leadCharges !== undefined;
  const stated = family.chemicalPotentials;
  const [first = 0, second = first] = stated ?? [];
  const middle = (first + second) / 2;
  if (options.chemicalPotential === undefined && !paired && family.kind !== 'junction')
    refuse('chemicalPotential', 'this field is missing', 'Give the energy up to which the leads are filled');
  const levels = valuesOf(options.chemicalPotential ?? middle, 'chemicalPotential');
  if (paired && levels.some((level) => level !== 0))
    refuse(
      'chemicalPotential',
      'with a pairing, energies count from the condensate',
      'Leave this out, and give the model its own',
    );
  const biases = valuesOf(options.bias ?? first - second, 'bias');
  if (stated && biases.some((bias) => Math.abs(bias - (first - second)) > 1e-4))
    warn?.(
      `the Hamiltonian was computed at a bias of ${Number((first - second).toPrecision(6))} V, and is kept at every other`,
    );
  const usual =
    first === second
      ? paired
        ? [1]
        : [0.5, -0.5]
      : (stated ?? []).map((level) => (level - middle) / (first - second));
  const shares = requireList(options.shares ?? range(leads).map((lead) => usual[lead] ?? 0), 'shares', leads, leads);
  const { biasParameter } = options;
  if (biasParameter !== undefined) {
    requireChoice(biasParameter, Object.keys(family.parameters ?? {}), 'biasParameter');
    requireParameters(family, { [biasParameter]: 0 }, 'biasParameter');
    if (Object.hasOwn(options.parameters ?? {}, biasParameter))
      refuse('parameters', `"${biasParameter}" follows the bias`, 'Give its values as "bias"');
  }
  return {
    fillings: levels.flatMap((chemicalPotential) => biases.map((bias) => ({ chemicalPotential, bias }))),
    shares: shares.map((share, i) => requireNumber(share, `shares[${i}]`)),
    biasParameter,
    kT: thermalEnergy(family, options),
    tolerance: requireNumber(options.tolerance ?? 1e-6, 'tolerance', 1e-12),
  };
}

export function levelsOf({ chemicalPotential, bias }: Filling, { shares }: Reservoirs): number[] {
  return shares.map((share) => chemicalPotential + share * bias);
}

/** f(E - a) - f(E - b), without the loss of digits where both are near 1. */
export function fillingGap(energy: number, a: number, b: number, kT: number): number {
  return energy > Math.min(a, b)
    ? fermi(energy - a, kT) - fermi(energy - b, kT)
    : fermi(b - energy, kT) - fermi(a - energy, kT);
}

/** Ascending energies that part the steps of the Fermi functions from their tails. */
export function fermiBreakpoints(levels: readonly number[], kT: number): number[] {
  const offsets = [-FERMI_REACH, -12, -4, 4, 12, FERMI_REACH];
  const all = levels.flatMap((level) => offsets.map((offset) => level + offset * kT)).sort((a, b) => a - b);
  const kept = [all[0]];
  for (const point of all) if (point > kept[kept.length - 1] + 3 * kT) kept.push(point);
  return kept;
}

/** Each sample with each spin, the spin running fastest. */
export function partsOf({ spins = 1 }: FamilyTraits, { samples = [{ weight: 1 }] }: Sweep): Sample[] {
  return range(samples.length).flatMap((index) => {
    const sample = samples.at(index) as Sample;
    return spins === 1 ? [sample] : range(spins).map((spin) => ({ ...sample, spin }));
  });
}

export function variantAt(
  own: Variant,
  { weight: _, ...part }: Sample,
  { biasParameter }: Reservoirs,
  bias: number,
): Variant {
  return { ...own, ...part, ...(biasParameter && { parameters: { ...own.parameters, [biasParameter]: bias } }) };
}
