// The family of a tight-binding model: one system for each set of parameters, seed and k.
import { GreenwaveError, hasCode } from '../../errors.js';
import { maxAbs } from '../../linalg/matrix.js';
import { forEachEntry, locate, type SparseMatrix, sparseAdd, sparseAdjoint } from '../../linalg/sparse.js';
import { scrambled, seededUniform } from '../../numerics/random.js';
import { requireNumber } from '../../options.js';
import { toCell } from '../cell.js';
import type { FamilyKind, FamilyTraits } from '../family.js';
import { siteOfOrbitals } from '../hamiltonian.js';
import { type Constant, Scope } from '../scalar.js';
import { chargesOf, type SiteTable } from '../sites.js';
import { ORIGIN, scaled, type Vector3 } from '../structure.js';
import { type LeadInput, type OpenSystem, toOpenSystem } from '../system.js';
import { type Matrices, matricesOf, type Recipe } from './assemble.js';
import type { Block } from './bonds.js';
import type { Setting } from './hop-values.js';
import { addPotential, orbitalPotential, type SitePotential } from './site-potentials.js';

export interface LeadBlocks {
  step: Vector3;
  /** From the device to the first cell. */
  coupling: Block;
  within: Block;
  /** From the next cell, and back to it. */
  between: Block;
  back: Block;
}

/** What `buildModel` returns. Of its fields only `sites` is public. */
export interface Model extends FamilyTraits {
  kind: 'model';
  sites: SiteTable;
  recipe: Recipe;
  device: Block;
  leads: LeadBlocks[];
  /** Times `fieldUnit`, in flux quanta for each unit of area. */
  field: readonly Constant[];
  fieldUnit: number;
  condensate: Constant;
  broadening: Constant;
  /** The device's Hamiltonian needs no test. */
  hermitian: boolean;
  /** Of its environment. */
  potentials?: SitePotential[];
}

/** Relative to the lead's largest entry. */
const REPEAT_TOLERANCE = 1e-9;
const ODD_TERMS =
  'A term on a shell or distance holds both ways of a bond, so its value at -(dx, dy, dz) must be the adjoint; an "offset" sets one way only';

/** On the orbitals of the device, or of a lead's cell. */
function potentialOf({ potentials, device, leads, recipe }: Model, scope: Scope, lead?: number): Float64Array {
  const [{ rows }] = (lead === undefined ? device : leads[lead].within).sheets;
  return orbitalPotential(potentials ?? [], lead, rows, recipe, scope);
}

function leadOf(model: Model, index: number, setting: Setting, potential?: Float64Array): LeadInput {
  const { step, coupling, within, between, back } = model.leads[index];
  const at = (block: Block, origin: number, from = step): Matrices =>
    matricesOf(block, origin, [step, from], model.recipe, setting);
  const [cell, hop, link] = [at(within, 0), at(between, 0), at(coupling, 0, model.leads[0].step)];
  const differ = (a: Matrices, b: Matrices): boolean =>
    (['h', 's'] as const).some((name) => {
      const [first, second, ...rest] = [a, b, cell, hop].map((matrices) => matrices[name] as SparseMatrix);
      return first && maxAbs(sparseAdd(first, second, -1)) > REPEAT_TOLERANCE * Math.max(...rest.map(maxAbs));
    });
  const adjointOf = ({ h, s }: Matrices): Matrices => ({ h: sparseAdjoint(h), s: s && sparseAdjoint(s) });
  const place = `system.leads[${index}]`;
  if (within.origins.some((_, i) => i > 0 && (differ(cell, at(within, i)) || differ(hop, at(between, i))))) {
    throw new GreenwaveError('BAD_ARGUMENT', 'the terms change along this lead', {
      place,
      remedy: 'Give a term that belongs to the device alone "in": "device", or give the lead the "period" of the terms',
    });
  }
  if (differ(hop, adjointOf(at(back, 0))))
    throw new GreenwaveError('NOT_HERMITIAN', 'the hopping along this lead is not Hermitian', {
      place,
      remedy: ODD_TERMS,
    });
  if (potential) {
    const own = potentialOf(model, setting.scope, index);
    addPotential(cell, own, own, true);
    addPotential(hop, own, own, false);
    addPotential(link, own, potential, false);
  }
  const inward = adjointOf(link);
  return { h0: cell.h, h1: hop.h, s0: cell.s, s1: hop.s, coupling: inward.h, couplingOverlap: inward.s };
}

/** Electrons anticommute, so Δ = -Δᵀ where spin is in the matrices. */
function requireAntisymmetric(h: SparseMatrix, sites: SiteTable): void {
  const { firstOrbital } = sites;
  const [owners, charges] = [siteOfOrbitals(sites), chargesOf(firstOrbital)];
  const partner = (i: number): number => i + (charges[i] * (firstOrbital[owners[i] + 1] - firstOrbital[owners[i]])) / 2;
  const noise = 1e-9 * maxAbs(h);
  forEachEntry(h, (row, col, re, im) => {
    if (charges[row] < 0 || charges[col] > 0) return;
    const at = locate(h, partner(col), partner(row));
    if (Math.hypot(re + h.data[2 * at], im + h.data[2 * at + 1]) <= noise) return;
    throw new GreenwaveError(
      'BAD_ARGUMENT',
      `the pairing of sites ${owners[row]} and ${owners[col]} is not antisymmetric`,
      {
        place: 'system.pairing',
        remedy: 'A singlet must be even under an exchange of sites and orbitals, and a triplet odd',
      },
    );
  });
}

/** Skips the tests of the device, which would take as long as its assembly. */
function orthonormalSystem(h: SparseMatrix, inputs: LeadInput[]): OpenSystem {
  const leads = inputs.map((lead, i) => ({
    cell: toCell(lead, `system.leads[${i}]`),
    coupling: lead.coupling as SparseMatrix,
    broadening: 0,
  }));
  return { h, broadening: 0, leads };
}

export const modelFamily: FamilyKind<Model> =
  (model) =>
  ({ parameters, seed = model.seed ?? 1, k = ORIGIN }): OpenSystem => {
    const scope = new Scope({ ...model.parameters, ...parameters });
    const setting: Setting = {
      scope,
      k,
      field: scaled(scope.vector(model.field, 'field'), model.fieldUnit),
      chemicalPotential: scope.number(model.condensate, 'chemicalPotential'),
      draw: seededUniform(scrambled(seed)),
    };
    const { step } = model.leads[0];
    const { h, s } = matricesOf(model.device, 0, [step, step], model.recipe, setting);
    const potential = model.potentials && potentialOf(model, scope);
    if (potential) addPotential({ h, s }, potential, potential, true);
    const leads = model.leads.map((_, index) => leadOf(model, index, setting, potential));
    if (model.sites.holes && model.sites.spins === 2 && k.every((part) => part === 0))
      requireAntisymmetric(h, model.sites);
    try {
      const system = model.hermitian && !s ? orthonormalSystem(h, leads) : toOpenSystem({ device: { h, s }, leads });
      return {
        ...system,
        broadening: requireNumber(scope.number(model.broadening, 'system.broadening'), 'system.broadening', 0),
      };
    } catch (error) {
      if (!hasCode(error, 'NOT_HERMITIAN')) throw error;
      throw new GreenwaveError(error.code, error.reason, {
        place: error.place,
        remedy: `Check the on-site terms. ${ODD_TERMS}`,
      });
    }
  };
