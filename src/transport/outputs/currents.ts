import { range } from '../../linalg/matrix.js';
import type { Device } from '../device.js';
import { type Bonds, bondCurrents, bondsOf, chargeOperator, type SiteOperator, spinOperator } from '../local.js';
import { limit, type Observation, type OutputKind } from '../output.js';
import type { Solved } from '../scatterer.js';
import { requireSpin } from './density.js';
import { withoutHoles } from './sectors.js';

const known = new WeakMap<Device, Bonds>();

function bondsAt({ solved: { device }, context }: Observation): Bonds {
  const found = known.get(device) ?? bondsOf(device.h, context.family.sites);
  known.set(device, found);
  return found;
}

function flows(observation: Observation, lead: number, operator: SiteOperator): number[] {
  const { energy, system, context } = observation;
  const measure = (solved: Solved): Float64Array => {
    const entering = withoutHoles(solved, system, lead, context.family.leadCharges?.[lead]);
    return bondCurrents(entering, energy + solved.energyShift, lead, bondsAt(observation), operator);
  };
  return Array.from(limit(observation, measure));
}

/** The sites [from, to] of each bond. */
export const bonds: OutputKind<[number, number][]> = {
  constant: true,
  evenInK: true,
  compute: (observation) => bondsAt(observation).pairs,
};

/** `currents[lead][bond]`, carried by the states from each lead. Over a cut they add up to the transmission. */
export const currents: OutputKind<number[][]> = {
  waves: true,
  averaged: true,
  compute: (observation) =>
    observation.system.leads.map((_, lead) =>
      flows(observation, lead, chargeOperator(observation.context.family.sites)),
    ),
};

/** `spinCurrents[lead][axis][bond]`: up less down. */
export const spinCurrents: OutputKind<number[][][]> = {
  waves: true,
  averaged: true,
  check: requireSpin,
  compute: (observation) =>
    observation.system.leads.map((_, lead) =>
      range(3).map((axis) => flows(observation, lead, spinOperator(requireSpin(observation.context), axis))),
    ),
};
