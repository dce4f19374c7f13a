// From the description of a tight-binding model to its family of systems.
import { at, GreenwaveError } from '../../errors.js';
import { range } from '../../linalg/matrix.js';
import { refuse, requireChoice, requireFields, requireInteger } from '../../options.js';
import { checkParameters, itemsOf, requireList, Scope, soleField } from '../scalar.js';
import { chargesOf, type Drawing } from '../sites.js';
import { moved, norm, ORIGIN, scaled, UNIT_VECTORS } from '../structure.js';
import { PLANCK } from '../units.js';
import { firstOrbitals, type Recipe } from './assemble.js';
import { type Attachment, attach } from './attach.js';
import { type BondContext, blockOf } from './bonds.js';
import { BOND_NAMES, MODEL_FIELDS, type ModelDescription, type Region } from './description.js';
import { dualsOf, type Lattice, largestAxis, snapped, toBasis, toLattice } from './lattice.js';
import { type LeadBlocks, type Model, modelFamily } from './model-family.js';
import { stencilOf } from './pairs.js';
import { sitesOf } from './shape.js';
import { SiteGrid, siteSet } from './site-set.js';
import { termsOf } from './terms.js';

const LENGTH_UNITS = { nm: { metres: 1e-9, symbol: 'nm' }, angstrom: { metres: 1e-10, symbol: 'Å' } };
/** Cells of a lead in which its terms must be the same. A prime keeps a longer period from passing. */
const TESTED_CELLS = [0, 1, 997];

/** Bounds the memory of the cells of a lead that are drawn. */
const STUB_NUMBERS = 150_000;

function orbitalCounts({ orbitals = 1 }: ModelDescription, names: string[]): number[] {
  if (typeof orbitals !== 'object') return names.map(() => requireInteger(orbitals, 'orbitals', 1));
  requireFields(orbitals, names, 'orbitals');
  return names.map((name) => requireInteger(orbitals[name], `orbitals.${name}`, 1));
}

function periodsOf({ periodic }: ModelDescription, lattice: Lattice | undefined, scope: Scope): BondContext['periods'] {
  if (periodic === undefined) return [];
  const vectors = requireList(periodic, 'periodic', 1, 2).map((input, i) => {
    const given = scope.vector(input, `periodic[${i}]`);
    if (!lattice) return given;
    return (
      snapped(lattice, given) ??
      refuse(`periodic[${i}]`, 'this is not a vector of the lattice', 'Give it in Cartesian coordinates')
    );
  });
  const axes = vectors.map(largestAxis);
  if (axes[1] === axes[0]) axes[1] = largestAxis(moved(vectors[1], UNIT_VECTORS[axes[0]], -vectors[1][axes[0]]));
  return dualsOf(vectors, 'periodic').map((dual, i) => ({ vector: vectors[i], dual, axis: axes[i] }));
}

function fieldOf({ field, units, pairing, periodic }: ModelDescription): Pick<Model, 'field' | 'fieldUnit'> {
  if (field === undefined) return { field: [0], fieldUnit: 1 };
  requireFields(field, ['flux', 'tesla'], 'field');
  const unit =
    soleField(field, ['flux', 'tesla'], 'field') ?? refuse('field', 'the field has no value', 'Give "flux" or "tesla"');
  if (pairing !== undefined || periodic !== undefined) {
    const reason =
      pairing === undefined
        ? 'a field breaks the sideways period'
        : 'in a field the phase of a pairing depends on the gauge';
    throw new GreenwaveError('UNSUPPORTED', reason, {
      place: 'field',
      remedy: 'Write the phases into the terms instead',
    });
  }
  const value = (field as Record<string, number | number[]>)[unit];
  const components = Array.isArray(value) ? requireList(value, `field.${unit}`, 3, 3) : [0, 0, value];
  if (unit === 'flux') return { field: components, fieldUnit: 1 };
  const length =
    units?.length ?? refuse('field.tesla', 'tesla need a unit of length', 'Set units.length, or give "flux"');
  // In eV s, Planck's constant is the flux quantum h/e in webers.
  return { field: components, fieldUnit: LENGTH_UNITS[length].metres ** 2 / PLANCK };
}

function leadBlocks({ cell, step }: Attachment, device: SiteGrid, context: BondContext): LeadBlocks {
  const own = new SiteGrid(cell, context.reach);
  const origins = TESTED_CELLS.map((n) => scaled(step, n));
  return {
    step,
    coupling: blockOf(cell, device, ORIGIN, [ORIGIN], context),
    within: blockOf(cell, own, ORIGIN, origins, context),
    between: blockOf(cell, own, step, origins, context),
    back: blockOf(cell, own, scaled(step, -1), [step], context),
  };
}

/** Seen along the axis in which the system is thinnest. */
function drawingOf(
  { sites: device, spans }: SiteGrid,
  leads: Attachment[],
  reach: number,
  unit: string | undefined,
): Drawing {
  const sizes = spans.map(([low, high], i) => high - low + Math.max(...leads.map(({ step }) => Math.abs(step[i]))));
  const hidden = sizes.lastIndexOf(Math.min(...sizes));
  const axes = [...range(3).filter((axis) => axis !== hidden), hidden];
  const turned = (points: Float64Array): Float64Array =>
    hidden === 2 ? points : points.map((_, at) => points[at - (at % 3) + axes[at % 3]]);
  const stubs = leads.map(({ cell: { positions }, step }) => {
    const cells = Math.max(
      2,
      Math.round(Math.min(Math.max(...sizes) / 12 / norm(step), STUB_NUMBERS / positions.length)),
    );
    const stub = new Float64Array(cells * positions.length);
    for (let cell = 0, at = 0; cell < cells; cell++)
      for (let i = 0; i < positions.length; i++) stub[at++] = positions[i] + cell * step[i % 3];
    return turned(stub);
  });
  return { labels: ['xyz'[axes[0]], 'xyz'[axes[1]]], unit, points: turned(device.positions), leads: stubs, reach };
}

function compile(description: ModelDescription): Model {
  const { units = {}, spin = false, spinDegeneracy = 1, chemicalPotential } = description;
  requireFields(units, ['energy', 'length'], 'units');
  if (units.energy !== undefined) requireChoice(units.energy, ['eV', 'meV'], 'units.energy');
  if (units.length !== undefined) requireChoice(units.length, Object.keys(LENGTH_UNITS), 'units.length');
  if (typeof spin !== 'boolean') refuse('spin', 'expected true or false', 'A Pauli matrix belongs in a term');
  if (spinDegeneracy !== 1 && (spinDegeneracy !== 2 || spin))
    refuse('spinDegeneracy', `${spinDegeneracy} does not fit this model`, 'Give 1, or 2 where "spin" is not set');
  const holes = description.pairing !== undefined;
  if (chemicalPotential !== undefined && !holes)
    refuse('chemicalPotential', 'only a model with "pairing" has one of its own', 'Give it to the calculation instead');
  const parameters = checkParameters(description.parameters ?? {}, BOND_NAMES, 'parameters');
  const scope = new Scope(parameters);
  if (!soleField(description, ['lattice', 'atoms'], 'lattice'))
    refuse('lattice', 'there are no sites', 'Give a "lattice" or "atoms"');
  const lattice = description.lattice === undefined ? undefined : toLattice(description.lattice, scope, 'lattice');
  const basis = lattice?.basis ?? toBasis(description.atoms ?? [], scope, 'atoms');
  const spins = spin ? 2 : 1;
  requireList(description.leads, 'leads');
  const terms = termsOf(description, { lattice, names: basis.names, spins, scope, parameters });
  if (!terms.some(({ part }) => part === 'hoppings'))
    refuse('hoppings', 'the model has no hopping', 'Give a value for nearest neighbours, or a list of terms');
  const recipe: Recipe = {
    terms: terms.map(({ part, place, block, repeats }) => ({ part, place, block, repeats })),
    sizes: orbitalCounts(description, basis.names).map((count) => count * spins),
    holes,
  };
  const field = fieldOf(description);
  const reach = Math.max(...terms.map((term) => term.longest));
  const periods = periodsOf(description, lattice, scope);
  const context = { terms, reach, periods, scope, stencil: lattice && stencilOf(lattice, reach) };

  const shaped = new SiteGrid(sitesOf(description, basis, lattice, scope), reach);
  const oblique = itemsOf<Region>(description.shape, 'shape').every(([region]) => region.cells !== undefined);
  const attached = description.leads.map((lead, index) =>
    at(`leads[${index}]`, () => {
      const attachment = attach(lead, index, { ...context, lattice, oblique, grid: shaped });
      if (periods.length > 0)
        dualsOf([...periods.map(({ vector }) => vector), attachment.step], 'direction and periodic');
      return attachment;
    }),
  );
  const sites = siteSet(
    attached.flatMap(({ added }) => added),
    shaped.sites,
  );
  const grid = sites === shaped.sites ? shaped : new SiteGrid(sites, reach);
  for (const [i, { cell }] of attached.entries()) {
    const own = new SiteGrid(cell, reach);
    for (const other of attached.slice(0, i)) at(`leads[${i}]`, () => blockOf(other.cell, own, ORIGIN, [], context));
  }
  const device = blockOf(sites, grid, ORIGIN, [ORIGIN], context);
  const leads = attached.map((attachment) => leadBlocks(attachment, grid, context));

  const blocks = [device, ...leads.flatMap(({ coupling, within, between }) => [coupling, within, between])];
  const inUse = new Set(
    blocks.flatMap(({ sheets }) => sheets.flatMap(({ selections }) => selections.map(({ term }) => term))),
  );
  const idle = terms.find((_, index) => !inUse.has(index));
  if (idle) refuse(idle.place, 'this term applies to no site or bond', 'Check its distance and names, or remove it');
  const disordered = terms.some(({ part }) => part === 'disorder');
  return {
    kind: 'model',
    sites: {
      count: sites.count,
      positions: sites.positions,
      firstOrbital: firstOrbitals(sites, recipe),
      kinds: sites.kinds,
      names: basis.names,
      spins,
      holes,
    },
    drawing: drawingOf(grid, attached, reach, units.length && LENGTH_UNITS[units.length].symbol),
    energyUnit: units.energy,
    spinDegeneracy,
    parameters,
    fixedParameters: Object.keys(parameters).filter((name) => scope.used.has(name)),
    seed: disordered ? requireInteger(description.seed ?? 1, 'seed') : undefined,
    leadCharges: holes ? attached.map(({ cell }) => chargesOf(firstOrbitals(cell, recipe))) : undefined,
    transverse:
      periods.length === 0
        ? undefined
        : { periodic: range(3).map((axis) => periods.some((period) => period.axis === axis)), even: false },
    recipe,
    device,
    leads,
    ...field,
    broadening: description.broadening ?? 0,
    condensate: chemicalPotential ?? 0,
    hermitian: periods.length === 0 && terms.every((term) => term.hermitian),
  };
}

/** A `system` for every transport function, from a lattice or atoms, a shape, terms and leads. */
export function buildModel(description: ModelDescription): Model {
  requireFields(description, MODEL_FIELDS, 'system');
  const model = at('system', () => compile(description));
  // Faults of the values should show now, not in the first calculation.
  modelFamily(model)({});
  return model;
}
