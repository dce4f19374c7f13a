// Puts a tight-binding model among electrodes: each site gains the energy -eφ of an electron there.
import { GreenwaveError } from '../../errors.js';
import type { Model } from '../../model/builder/model-family.js';
import type { SitePotential } from '../../model/builder/site-potentials.js';
import { pointAt } from '../../model/sites.js';
import { AXES, moved, norm } from '../../model/structure.js';
import { HARTREE } from '../../model/units.js';
import { joinVectors, sumOf } from '../../numerics/vectors.js';
import { requireFields } from '../../options.js';
import { solveAdaptively } from './adaptive.js';
import { distanceTo } from './box.js';
import { ENVIRONMENT_FIELDS, type EnvironmentDescription } from './description.js';
import { byPotential, type Environment, LENGTH_UNITS, nameOf, readEnvironment, requireGround } from './environment.js';
import { frameOf } from './starting-mesh.js';

export interface GateOptions {
  /** From `buildModel`. */
  system: Model;
  /** In the model's unit of length, and with its parameters. */
  environment: Omit<EnvironmentDescription, 'parameters' | 'unit'>;
  onWarning?: (message: string) => void;
}

const PLACE = 'system.environment';
/** The share of a gate's largest effect by which its potential may still change along a lead. */
const LEAD_DRIFT = 0.05;

function refuse(reason: string, remedy: string): never {
  throw new GreenwaveError('BAD_ARGUMENT', reason, { place: PLACE, remedy });
}

function environmentOf(model: Model, description: GateOptions['environment']): Environment {
  const own = ENVIRONMENT_FIELDS.filter((name) => name !== 'parameters' && name !== 'unit');
  requireFields(description, own, PLACE);
  const unit = (['nm', 'angstrom'] as const).find((name) => LENGTH_UNITS[name].symbol === model.drawing?.unit);
  const environment = byPotential(readEnvironment({ ...description, unit, parameters: model.parameters }, PLACE));
  const { charges, conductors, box } = environment;
  if (charges.length > 0 && !(unit && model.energyUnit))
    refuse('the potential of a charge depends on the units', 'Set units.energy and units.length');
  if (charges.length === 0 && conductors.every(({ potential }) => potential === 0))
    refuse('nothing makes a potential', 'Give an electrode a potential, or add a charge');
  requireGround(
    environment,
    sumOf(charges, ({ charge }) => charge),
    'a net charge',
    PLACE,
  );
  const { flat } = frameOf(environment);
  const period = model.device.sheets.find(({ shift }) => AXES.some((axis) => shift[axis] !== 0 && !flat[axis]));
  if (period)
    refuse(
      'this varies along a period of the system',
      'Let every body span the box that way, between insulating walls',
    );
  const { positions, count } = model.sites;
  const { bohr } = environment.unit;
  const walls = box.map((x) => x / bohr);
  const slack = 1e-9 * Math.max(...walls.map(Math.abs));
  for (let site = 0; site < count; site++)
    if (distanceTo(walls, pointAt(positions, site)) > slack)
      refuse(`the site at (${pointAt(positions, site).join(', ')}) lies outside the box`, 'Widen the box');
  return environment;
}

/** The model with the potential of electrodes and fixed charges. Each lead carries on that of its first cell. */
export function addEnvironment(options: GateOptions): Model {
  requireFields(options, ['system', 'environment', 'onWarning'], 'options');
  const { system: model, onWarning } = options;
  if (model?.kind !== 'model')
    throw new GreenwaveError('UNSUPPORTED', 'this system has no lattice or atoms', {
      place: 'system',
      remedy: 'Pass what buildModel returned',
    });
  const environment = environmentOf(model, options.environment);
  const cells = model.leads.map(({ within }) => within.sheets[0].rows.positions);
  const size = Math.max(...AXES.map((axis) => environment.box[2 * axis + 1] - environment.box[2 * axis]));
  // The leads further out, where they leave the box.
  const beyond = cells.map((cell, lead) => {
    const { step } = model.leads[lead];
    const far = moved([0, 0, 0], step, size / environment.unit.bohr / norm(step));
    return cell.map((x, n) => x + far[n % 3]);
  });
  const groups = [model.sites.positions, ...cells];
  const samples = joinVectors([...groups, ...beyond]).map((x) => x * environment.unit.bohr);
  // A site on the edge of a contact would never meet a bound on the largest error.
  const { response, space } = solveAdaptively(environment, { probes: new Float64Array(0), samples });
  space.dispose();
  const energy = model.energyUnit === 'meV' ? -1000 : -1;
  const sources = [
    ...environment.conductors.map((conductor, k) => ({
      name: nameOf(conductor),
      factor: conductor.potential,
      influence: response.conductors[k],
    })),
    { name: 'the fixed charges', factor: HARTREE, influence: response.charges },
  ];
  const potentials = sources.flatMap(({ name, factor, influence }): SitePotential[] => {
    if (!influence) return [];
    let at = 0;
    const next = ({ length }: Float64Array): Float64Array => {
      at += length / 3;
      return influence.potentials.subarray(at - length / 3, at).map((value) => energy * value);
    };
    const [device, ...leads] = groups.map(next);
    const peak = device.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    for (const [lead, far] of beyond.map(next).entries()) {
      const drift = far.reduce((most, value, site) => Math.max(most, Math.abs(value - leads[lead][site])), 0) / peak;
      if (drift > LEAD_DRIFT)
        onWarning?.(
          `the potential of ${name} still changes along lead ${lead}, by ${Math.round(100 * drift)} % of its peak, but the lead keeps that of its first cell; make the device longer`,
        );
    }
    return [{ factor, device, leads }];
  });
  return { ...model, potentials: [...(model.potentials ?? []), ...potentials] };
}
