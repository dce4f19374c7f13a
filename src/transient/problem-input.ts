// From the user's input to a checked problem.

import { GreenwaveError } from '../errors.js';
import { phase, stretch } from '../linalg/complex.js';
import { columnProducts, type Matrix, range, scale, setEntry, tabulate, zeros } from '../linalg/matrix.js';
import { sparseTimes } from '../linalg/sparse.js';
import { energyScale } from '../model/cell.js';
import { type Family, membersOf, toFamily } from '../model/families.js';
import { chargesOf } from '../model/sites.js';
import type { OpenSystem } from '../model/system.js';
import { PLANCK } from '../model/units.js';
import { refuse, requireChoice, requireFields, requireInteger, requireNumber } from '../options.js';
import { axisPoints } from '../scan/points.js';
import { BandEdges } from '../transport/band-edges.js';
import { thermalEnergy } from '../transport/reservoirs.js';
import { checkVariant } from '../transport/variant.js';
import { DENSITY_FIELDS } from './density/settings.js';
import { densitySettingsOf } from './density/settings-input.js';
import { interactionsOf, termsOf } from './drive-input.js';
import { SETTING_FIELDS, type TransientInput } from './input.js';
import {
  bondsOf,
  formOf,
  type InputContext,
  indexOf,
  isCoupled,
  listOf,
  orbitalsOf,
  pairOf,
  positionsOf,
} from './input-context.js';
import { METHOD_NAMES, METHODS, type MethodName } from './methods.js';
import { isEntropy, type Probe, type Settings, stopsOf, type Term, type TransientProblem, widthOf } from './problem.js';
import { zoneRequest } from './zone.js';

export interface TransientRequest {
  problem: TransientProblem;
  method: MethodName;
  family: Family;
  /** As the user gave them. */
  times: number[];
  /** Whether the user set the tolerance. */
  strict: boolean;
}

/** ħ in the unit of energy times femtoseconds. */
const HBAR = { eV: (1e15 * PLANCK) / (2 * Math.PI), meV: (1e18 * PLANCK) / (2 * Math.PI) };
const TIGHTEST = 1e-10;
const MAX_VALUES = 5e6;
const RESERVED = ['time', 'error', 'errorEstimate', 'settings', 'approximate', 'steady', 'fit', 'state', '__proto__'];

function unsupported(place: string, reason: string, remedy: string): never {
  throw new GreenwaveError('UNSUPPORTED', reason, { place, remedy });
}

function systemOf(family: Family, { k, spin, parameters, seed }: TransientInput): OpenSystem {
  if (family.spins === 2 && spin === undefined)
    refuse('spin', 'each spin has a Hamiltonian of its own', 'Choose 0 or 1');
  if (family.transverse?.periodic.includes(true) && k === undefined)
    refuse('k', 'the system repeats sideways', 'Choose one transverse k, such as [0, 0, 0], or give kpoints');
  if (new Set(family.chemicalPotentials).size > 1)
    unsupported(
      'system',
      'it was computed at a bias, and a transient starts in equilibrium',
      'Take the files of zero bias',
    );
  const system = membersOf(family)(checkVariant(family, { k, parameters, seed, ...(spin !== undefined && { spin }) }));
  // The broadening of a junction's files is an aid of the program that wrote them.
  if (family.kind !== 'junction' && [system, ...system.leads].some(({ broadening }) => broadening > 0)) {
    unsupported('system', 'a transient has no broadening', 'Remove it');
  }
  return {
    ...system,
    broadening: 0,
    leads: system.leads.map(({ cell, coupling, couplingOverlap }) => ({
      cell,
      coupling,
      couplingOverlap,
      broadening: 0,
    })),
  };
}

function chargesIn({ family, system }: InputContext, holes: TransientInput['holes']): TransientProblem['charges'] {
  if (holes === undefined && family.sites?.holes && family.leadCharges)
    return { device: chargesOf(family.sites.firstOrbital), leads: family.leadCharges };
  if (holes !== undefined) requireFields(holes, ['device', 'leads'], 'holes');
  if (holes && listOf(holes.leads, 'holes.leads').length !== system.leads.length)
    refuse('holes.leads', `there are ${system.leads.length} leads`, 'Give a list for each');
  const signs = (size: number, list: unknown, place: string): Int8Array => {
    const charges = new Int8Array(size).fill(1);
    for (const [i, orbital] of listOf(holes ? list : [], place, 0).entries())
      charges[indexOf(orbital, size, 'orbital', `${place}[${i}]`)] = -1;
    return charges;
  };
  return {
    device: signs(system.h.rows, holes?.device, 'holes.device'),
    leads: system.leads.map(({ cell }, lead) => signs(cell.h0.rows, holes?.leads[lead], `holes.leads[${lead}]`)),
  };
}

function packetOf(input: unknown, context: InputContext): Matrix {
  const { h, s } = context.system;
  const fields = input as Record<string, unknown>;
  let state = zeros(h.rows, 1);
  if (
    formOf(input, { amplitudes: ['amplitudes'], center: ['center', 'width', 'momentum'] }, 'packet') === 'amplitudes'
  ) {
    const entries = listOf(fields.amplitudes, 'packet.amplitudes').map((entry, i) =>
      listOf(entry, `packet.amplitudes[${i}]`),
    );
    orbitalsOf(
      entries.map(([orbital]) => orbital),
      context,
      'packet.amplitudes',
    );
    for (const [i, [orbital, re, im = 0]] of entries.entries()) {
      setEntry(state, orbital as number, 0, [
        requireNumber(re, `packet.amplitudes[${i}]`),
        requireNumber(im, `packet.amplitudes[${i}]`),
      ]);
    }
  } else {
    const [center, momentum] = ['center', 'momentum'].map((name) =>
      [fields[name] ?? []]
        .flat()
        .slice(0, 3)
        .map((value) => requireNumber(value, `packet.${name}`)),
    );
    const width = requireNumber(fields.width, 'packet.width', Number.MIN_VALUE);
    const position = positionsOf(context, 'packet');
    state = tabulate(h.rows, 1, (orbital) => {
      const r = position(orbital);
      const distance = Math.hypot(...center.map((value, axis) => r[axis] - value));
      return stretch(
        phase(momentum.reduce((sum, value, axis) => sum + value * r[axis], 0)),
        Math.exp(-((distance / width) ** 2) / 2),
      );
    });
  }
  const [[norm]] = columnProducts(state, s ? sparseTimes(s, state) : state);
  return norm > 1e-200 ? scale(state, norm ** -0.5) : refuse('packet', 'it vanishes on the device');
}

const OBSERVABLES = {
  current: ['current'],
  leadCurrent: ['leadCurrent'],
  occupation: ['occupation'],
  density: ['density'],
  entropy: ['entropy'],
  mutualInformation: ['mutualInformation'],
  lesser: ['lesser', 'since'],
  greater: ['greater', 'since'],
  retarded: ['retarded', 'since'],
};

function probesOf(observe: TransientInput['observe'], context: InputContext): Probe[] {
  requireFields(observe, Object.keys(observe ?? { 'a name for each observable': 0 }), 'observe');
  const probes = Object.entries(observe).map(([name, input]): Probe => {
    if (RESERVED.includes(name)) refuse(`observe.${name}`, 'results use this name themselves', 'Choose another');
    const kind = formOf(input, OBSERVABLES, `observe.${name}`);
    const { [kind]: value, since = 0 } = input as Record<string, unknown>;
    const place = `observe.${name}.${kind}`;
    if (kind === 'current') return { name, kind, bonds: bondsOf(value, context, place) };
    if (kind === 'leadCurrent') return { name, kind, lead: indexOf(value, context.system.leads.length, 'lead', place) };
    if (kind === 'occupation' || kind === 'density') return { name, kind, orbitals: orbitalsOf(value, context, place) };
    if (kind === 'entropy') return { name, kind, orbitals: orbitalsOf(value, context, place), split: 0 };
    if (kind === 'mutualInformation') {
      const parts = listOf(value, place).map((part, i) => orbitalsOf(part, context, `${place}[${i}]`));
      if (parts.length !== 2) refuse(place, 'expected two lists of orbitals', 'Write, for example, [[0], [1, 2]]');
      return { name, kind, orbitals: orbitalsOf(parts.flat(), context, place), split: parts[0].length };
    }
    return {
      name,
      kind,
      orbitals: pairOf(value, context, place),
      since: requireNumber(since, `observe.${name}.since`, 0) / context.hbar,
    };
  });
  return probes.length > 0
    ? probes
    : refuse('observe', 'nothing is observed', 'Write, for example, { "flow": { "current": [[0, 1]] } }');
}

/** A current between orbitals that nothing joins would be a plausible zero. */
function requireBonds(probes: Probe[], drive: Term[], system: OpenSystem): void {
  const driven = new Set(
    drive.flatMap((term) => ('bonds' in term ? term.bonds.flatMap(([a, b]) => [`${a},${b}`, `${b},${a}`]) : [])),
  );
  for (const probe of probes) {
    if (probe.kind !== 'current' || probe.bonds.some((bond) => isCoupled(system, bond) || driven.has(`${bond}`)))
      continue;
    refuse(
      `observe.${probe.name}.current`,
      'no hopping joins these orbitals',
      'Give bonds of the device as [from, to]',
    );
  }
}

function settingsOf(input: TransientInput, method: MethodName, hbar: number): Settings {
  const settings: Settings = {};
  for (const name of [...SETTING_FIELDS, ...DENSITY_FIELDS]) {
    if (input[name] !== undefined && !METHODS[method].settings.includes(name))
      refuse(name, `the method "${method}" has no such setting`, `It takes ${METHODS[method].settings.join(', ')}`);
  }
  for (const name of SETTING_FIELDS.filter((field) => input[field] !== undefined)) {
    settings[name] =
      name === 'timeStep'
        ? requireNumber(input[name], name, Number.MIN_VALUE) / hbar
        : requireInteger(input[name], name, name === 'bufferCells' ? 0 : 2);
  }
  return settings;
}

export function transientRequest(input: TransientInput): TransientRequest {
  return input.kpoints === undefined ? singleRequest(input) : zoneRequest(input, singleRequest);
}

function singleRequest(input: TransientInput): TransientRequest {
  const method = requireChoice(input.method ?? 'source-sink', METHOD_NAMES, 'method');
  const family = toFamily(input.system);
  const system = systemOf(family, input);
  const hbar = family.energyUnit ? HBAR[family.energyUnit] : 1;
  const context = { family, system, hbar };
  const points = axisPoints(input.times, 'times');
  const probes = probesOf(input.observe, context);
  const entropy = probes.find(isEntropy);
  if (entropy && !METHODS[method].entropies)
    unsupported(
      `observe.${entropy.name}`,
      `the method "${method}" gives no entropies`,
      'Use the method "auxiliary-modes" or "driven-liouville"',
    );
  const count = points.length * probes.reduce((sum, probe) => sum + widthOf(probe), 0);
  if (count === 0 || count > MAX_VALUES)
    refuse('times', `the result would hold ${count} numbers`, `Ask for at least one, and at most ${MAX_VALUES}`);
  const given = range(points.length).map((i) => requireNumber(points.at(i), `times[${i}]`, 0));
  const times = [...new Set(given.map((time) => time / hbar))].sort((a, b) => a - b);

  const cells = system.leads.map(({ cell }) => cell);
  const hopping = Math.max(...cells.map(energyScale));
  const last = stopsOf({ times, probes }).at(-1) || 1 / hopping;
  const drive = termsOf(input.drive ?? [], context, last);
  requireBonds(probes, drive, system);

  const packet = input.packet === undefined ? undefined : packetOf(input.packet, context);
  if (packet && (input.chemicalPotential ?? input.kT ?? input.temperature) !== undefined)
    refuse('packet', 'it takes the place of the Fermi sea', 'Leave out chemicalPotential, kT and temperature');
  if (packet && probes.some(({ kind }) => kind === 'greater' || kind === 'retarded'))
    unsupported('observe', 'a packet has a lesser function only', 'Give a chemicalPotential instead');
  // Files count energies from their Fermi level, and so does a Bogoliubov-de Gennes Hamiltonian.
  const stated =
    input.chemicalPotential ?? (family.kind === 'junction' || family.sites?.holes || input.holes ? 0 : undefined);
  if (!packet && stated === undefined)
    refuse('chemicalPotential', 'this field is missing', 'Give the Fermi level, or a packet');
  const chemicalPotential = packet
    ? columnProducts(packet, sparseTimes(system.h, packet))[0][0]
    : requireNumber(stated, 'chemicalPotential');
  const kT = thermalEnergy({ energyUnit: family.energyUnit }, input);

  const edges = new BandEdges();
  const floor = edges.floor(cells) - hopping;
  const bandBottom = edges.breakpoints(cells, [floor, Number.MAX_VALUE]).breakpoints[1];
  const inPlay = Math.abs(chemicalPotential - bandBottom) + kT;
  const tolerance = requireNumber(input.tolerance ?? METHODS[method].defaultTolerance, 'tolerance');
  if (tolerance < TIGHTEST || tolerance > 0.1)
    refuse(
      'tolerance',
      `${tolerance} ${tolerance < TIGHTEST ? 'cannot be met in double precision' : 'is too loose to mean anything'}`,
      `Give one from ${TIGHTEST} to 0.1`,
    );
  const problem: TransientProblem = {
    system,
    charges: chargesIn(context, input.holes),
    chemicalPotential,
    kT,
    packet,
    drive,
    interactions: interactionsOf(input.interaction ?? [], context),
    hbar,
    times,
    probes,
    tolerance,
    currentScale: Math.min(hopping, Math.max(inPlay, 1 / last, 1e-6 * hopping)),
    bandBottom,
    settings: settingsOf(input, method, hbar),
  };
  Object.assign(problem.settings, densitySettingsOf(input, problem));
  METHODS[method].check?.(problem);
  return { problem, method, family, times: given, strict: input.tolerance !== undefined };
}
