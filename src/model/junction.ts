// A junction from a device and its electrodes, each from a calculation of its own.
import { at, GreenwaveError } from '../errors.js';
import { range } from '../linalg/matrix.js';
import { Block, blochSystems, Dropped, type LeadBlocks } from './block.js';
import { type Electrode, exitAxis, type Frame, type Match, nameAtoms, type Placement, place } from './electrode.js';
import { type Hamiltonian, isPresent, required, siteOfOrbitals } from './hamiltonian.js';
import type { JunctionFamily } from './junction-family.js';
import { compareLead } from './lead-comparison.js';
import { type LeadReport, PrincipalLayer } from './principal-layer.js';
import { AXES, dot, dualOf, moved } from './structure.js';
import { reachOf } from './supercell.js';

export interface Junction {
  family: JunctionFamily;
  leads: LeadReport[];
}

export interface JunctionOptions {
  /** Atoms of the device that are left out, from 0. */
  buffer?: number[];
  /** The atoms that a density of states sums over. Default: all outside the electrodes. */
  dosAtoms?: number[];
  /** How far an atom may stand from the electrode's, in Å. */
  tolerance?: number;
  deviceBroadening?: number;
}

export const POSITION_TOLERANCE = 0.01;
/** What an atom belongs to, unless it is a lead, which has its index. */
const [DEVICE, BUFFER] = [-1, -2];

type Warn = (message: string) => void;

interface Lead extends LeadBlocks {
  electrode: Electrode;
  placement: Placement;
  layer: PrincipalLayer;
}

/** The device without its buffer and its bulk electrodes. */
interface Interior {
  device: Hamiltonian;
  frame: Frame;
  atomOf: Int32Array;
  /** For each atom, a lead, DEVICE or BUFFER. */
  owners: Int32Array;
  atoms: number[];
  /** Of each orbital in the interior, or -1. */
  places: Int32Array;
  size: number;
  isDirect(term: number): boolean;
}

function requireCompatible(device: Hamiltonian, { hamiltonian, bulk, usedAtoms }: Electrode): void {
  const refuse = (reason: string, remedy: string): never => {
    throw new GreenwaveError('UNSUPPORTED', reason, { remedy });
  };
  if (hamiltonian.h.length > device.h.length)
    refuse('the electrode is spin-polarised, but the device is not', 'Compute both with spin');
  if (!hamiltonian.s !== !device.s)
    refuse('only one of device and electrode has an overlap', 'Take both from one program');
  if (bulk === false && usedAtoms !== undefined && usedAtoms < required(hamiltonian, 'sites').positions.length)
    refuse('an electrode that is not bulk must be whole', 'Use all its atoms');
}

/** The device's cell repeats along the leads too, and couplings that go round it are an artefact. */
function directTerms(device: Hamiltonian, { cell, sites, open }: Frame, atomOf: Int32Array): (term: number) => boolean {
  const { translations, cells, rows, cols } = device;
  const axes = AXES.filter((axis) => open[axis]);
  const direct = translations.map((translation) => axes.every((axis) => translation[axis] === 0));
  if (!device.folded) return (term) => direct[cells[term]];
  // A Γ-point file does not say which image a term reaches. It is the nearest.
  const lengths = cell.map((a) => dot(a, a));
  return (term) => {
    const bond = moved(sites.positions[atomOf[cols[term]]], sites.positions[atomOf[rows[term]]], -1);
    return axes.every((axis) => Math.abs(dot(bond, cell[axis])) <= lengths[axis] / 2);
  };
}

function ownersOf(count: number, placements: Placement[], names: string[], buffer: number[]): Int32Array {
  const owners = new Int32Array(count).fill(DEVICE);
  for (const atom of buffer) owners[atom] = BUFFER;
  placements.forEach(({ atoms }, lead) => {
    const taken = atoms.filter((atom) => owners[atom] !== DEVICE);
    if (taken.length > 0) {
      const other = owners[taken[0]] === BUFFER ? 'the buffer' : `electrode ${names[owners[taken[0]]]}`;
      throw new GreenwaveError('BAD_ARGUMENT', `it shares ${nameAtoms(taken)} with ${other}`, {
        place: `electrode ${names[lead]}`,
        remedy: 'Check the positions',
      });
    }
    for (const atom of atoms) owners[atom] = lead;
  });
  if (owners.includes(DEVICE)) return owners;
  throw new GreenwaveError('BAD_ARGUMENT', 'the electrodes take every atom of the device', {
    remedy: 'Use a longer device',
  });
}

/** Sorts the device's terms into its own block and the couplings. */
function shareOut(
  { device, frame, atomOf, owners, places, size, isDirect }: Interior,
  leads: Lead[],
  warn: Warn,
): Block {
  const { rows, cols, cells, translations } = device;
  const block = new Block(device.h.length, size);
  const inLead = new Map(
    leads.flatMap(({ placement }) =>
      Array.from(placement.matches, ([atom, match]) => [match.atom, { atom, match }] as const),
    ),
  );
  const [around, between] = [new Dropped(), new Dropped()];
  for (let term = 0; term < rows.length; term++) {
    const [row, col] = [places[rows[term]], places[cols[term]]];
    const [from, to] = [owners[atomOf[rows[term]]], owners[atomOf[cols[term]]]];
    if (from === BUFFER || to === BUFFER) continue;
    if (!isDirect(term)) {
      if (from === DEVICE && to === DEVICE) around.add(device, term);
    } else if (row >= 0 && col >= 0) block.add(row, col, translations[cells[term]], device, term);
    else if (row >= 0) {
      const { placement, layer, electrode, coupling } = leads[to];
      const { atom, match } = inLead.get(atomOf[cols[term]]) as { atom: number; match: Match };
      const orbital =
        required(placement.hamiltonian, 'sites').firstOrbital[atom] + cols[term] - frame.sites.firstOrbital[match.atom];
      coupling.add(
        row,
        layer.indexOf(orbital, 0, electrode.sign),
        moved(translations[cells[term]], match.wrap),
        device,
        term,
      );
    } else if (col < 0 && from !== to) between.add(device, term);
  }
  around.report(
    warn,
    'where the device meets its own image along a lead',
    'Its atoms should stand in one piece inside the cell',
  );
  between.report(warn, 'between different electrodes', 'Use a longer device');
  return block;
}

/** Couples the device to those atoms of the lead that its file does not hold, wherever it continues the lead's lattice. */
function coupleDeeper({ frame, atoms, places }: Interior, { electrode, placement, layer, coupling }: Lead): Dropped {
  const { hamiltonian, sideways, matches } = placement;
  const { rows, cols, cells } = hamiltonian;
  const sites = required(hamiltonian, 'sites');
  const atomOf = siteOfOrbitals(sites);
  const start = electrode.bulk === false ? 1 : 0;
  const found = new Map<string, Match | undefined>();
  const dropped = new Dropped();
  for (let term = 0; term < rows.length; term++) {
    const steps = electrode.sign * layer.steps(term);
    const atom = atomOf[rows[term]];
    for (let depth = start - steps; depth < start && layer.keeps(term) && isPresent(hamiltonian, term); depth++) {
      if (depth + steps === 0 && matches.has(atomOf[cols[term]])) continue;
      const key = `${atom} ${depth}`;
      if (!found.has(key)) found.set(key, placement.find(atom, depth, atoms));
      const match = found.get(key);
      if (!match) {
        dropped.add(hamiltonian, term);
        layer.dropped.add(hamiltonian, term);
        continue;
      }
      const row = places[frame.sites.firstOrbital[match.atom] + rows[term] - sites.firstOrbital[atom]];
      const col = layer.indexOf(cols[term], depth + steps - start, electrode.sign);
      coupling.add(row, col, moved(sideways[cells[term]], match.wrap), hamiltonian, term);
    }
  }
  return dropped;
}

/** A lead that runs into its device would still give numbers. */
function requireOutward(
  { frame, atomOf, device, owners, isDirect }: Interior,
  { electrode, placement }: Lead,
  lead: number,
): void {
  const touching = new Set<number>();
  device.rows.forEach((row, term) => {
    if (
      owners[atomOf[row]] === DEVICE &&
      owners[atomOf[device.cols[term]]] === lead &&
      isDirect(term) &&
      isPresent(device, term)
    )
      touching.add(atomOf[row]);
  });
  const remedy = 'Check its position, and that its direction points away from the device';
  if (touching.size === 0) throw new GreenwaveError('BAD_ARGUMENT', 'nothing couples it to the device', { remedy });
  const across = dualOf(required(placement.hamiltonian, 'cell'))[electrode.axis];
  const depthOf = (atoms: number[]): number =>
    atoms.reduce((sum, atom) => sum + electrode.sign * dot(frame.sites.positions[atom], across), 0) / atoms.length;
  if (depthOf([...touching]) >= depthOf(placement.atoms))
    throw new GreenwaveError('BAD_ARGUMENT', `it would run into the device's ${nameAtoms([...touching])}`, { remedy });
}

function requireAtoms(atoms: number[], count: number, field: string): void {
  const wrong = atoms.find((atom) => atom < 0 || atom >= count);
  if (wrong !== undefined)
    throw new GreenwaveError(
      'INDEX_OUT_OF_RANGE',
      `there is no atom ${wrong} (from 0) among the ${count} of the device`,
      { place: field },
    );
}

function interiorOf(device: Hamiltonian, frame: Frame, owners: Int32Array, electrodes: Electrode[]): Interior {
  const atomOf = siteOfOrbitals(frame.sites);
  const stays = (atom: number): boolean => owners[atom] === DEVICE || electrodes[owners[atom]]?.bulk === false;
  let size = 0;
  const places = atomOf.map((atom) => (stays(atom) ? size++ : -1));
  return {
    device,
    frame,
    atomOf,
    owners,
    places,
    size,
    atoms: range(owners.length).filter(stays),
    isDirect: directTerms(device, frame, atomOf),
  };
}

function dosOrbitals({ atomOf, owners, places, size }: Interior, atoms?: number[]): Int32Array | undefined {
  const chosen = atoms && new Set(atoms);
  const orbitals = places.filter(
    (_, orbital) => owners[atomOf[orbital]] === DEVICE && (chosen?.has(atomOf[orbital]) ?? true),
  );
  return orbitals.length < size ? orbitals : undefined;
}

/** Needs only the cell and the sites of the device, and not its terms. */
export function placeAll(
  device: Hamiltonian,
  electrodes: Electrode[],
  { tolerance = POSITION_TOLERANCE }: JunctionOptions,
): { frame: Frame; placements: Placement[] } {
  const [cell, sites] = [required(device, 'cell'), required(device, 'sites')];
  const exits = electrodes.map((electrode) => at(`electrode ${electrode.name}`, () => exitAxis(cell, electrode)));
  const frame = { cell, sites, tolerance, open: AXES.map((axis) => exits.includes(axis)) };
  const placements = electrodes.map((electrode) =>
    at(`electrode ${electrode.name}`, () => {
      requireCompatible(device, electrode);
      return place(frame, electrode);
    }),
  );
  return { frame, placements };
}

/** The mean on-site energy of each atom, over its orbitals and spins. */
function siteEnergies(hamiltonian: Hamiltonian): Float64Array {
  const { rows, cols, cells, translations, h } = hamiltonian;
  const { firstOrbital, positions } = required(hamiltonian, 'sites');
  const [atomOf, means] = [siteOfOrbitals({ firstOrbital }), new Float64Array(positions.length)];
  rows.forEach((row, term) => {
    if (row !== cols[term] || translations[cells[term]].some((step) => step !== 0)) return;
    const atom = atomOf[row];
    for (const values of h)
      means[atom] += values[2 * term] / (h.length * (firstOrbital[atom + 1] - firstOrbital[atom]));
  });
  return means;
}

/** How far the device's potential lies above that of its electrodes, on the atoms that they share. */
export function potentialOffset(device: Hamiltonian, electrodes: Electrode[], options: JunctionOptions): number {
  const own = siteEnergies(device);
  const offsets = placeAll(device, electrodes, options).placements.flatMap(({ hamiltonian, matches }) => {
    const theirs = siteEnergies(hamiltonian);
    return Array.from(matches, ([atom, match]) => own[match.atom] - theirs[atom]);
  });
  return offsets.reduce((sum, offset) => sum + offset) / offsets.length;
}

/** The device has its Fermi level at zero, and each electrode has it at its chemical potential. */
export function junction(device: Hamiltonian, electrodes: Electrode[], options: JunctionOptions, warn: Warn): Junction {
  const { buffer = [], dosAtoms, deviceBroadening = 0 } = options;
  required(device, 'cell');
  const sites = required(device, 'sites');
  requireAtoms(buffer, sites.positions.length, 'buffer');
  requireAtoms(dosAtoms ?? [], sites.positions.length, 'dosAtoms');
  const each = <T>(work: (electrode: Electrode, lead: number, warn: Warn) => T): T[] =>
    electrodes.map((electrode, lead) => {
      const name = `electrode ${electrode.name}`;
      return at(name, () => work(electrode, lead, (message) => warn(`${name}: ${message}`)));
    });
  const { frame, placements } = placeAll(device, electrodes, options);
  const owners = ownersOf(
    sites.positions.length,
    placements,
    electrodes.map(({ name }) => name),
    buffer,
  );
  const interior = interiorOf(device, frame, owners, electrodes);
  const spins = device.h.length as 1 | 2;
  const leads = each((electrode, lead): Lead => {
    const placement = placements[lead];
    const layer = new PrincipalLayer(placement.hamiltonian, electrode.axis, electrode);
    const coupling = new Block(spins, interior.size, layer.orbitals);
    return {
      electrode,
      placement,
      layer,
      coupling,
      broadening: electrode.broadening ?? 0,
      ...layer.blocks(spins, electrode.sign, placement.sideways),
    };
  });
  const block = shareOut(interior, leads, warn);
  const reports = each((electrode, lead, warnOfLead): LeadReport => {
    const { layer, placement } = leads[lead];
    requireOutward(interior, leads[lead], lead);
    layer.dropped.report(warnOfLead, `beyond ${layer.cells} cells`, 'Raise "layers" or lower "cutoff" to keep them');
    coupleDeeper(interior, leads[lead]).report(
      warnOfLead,
      'between the device and deeper atoms of the lead',
      'Use a longer electrode',
    );
    return {
      ...layer.report(electrode.name),
      atoms: [placement.atoms[0], placement.atoms[placement.atoms.length - 1]],
      repeat: placement.repeat,
      displacement: [...placement.matches.values()].reduce((most, { distance }) => Math.max(most, distance), 0),
      ...compareLead({ device, isDirect: interior.isDirect, placement, axis: electrode.axis }, warnOfLead),
    };
  });
  const reach = reachOf(device);
  const reversible = [device, ...electrodes.map(({ hamiltonian }) => hamiltonian)].every(
    ({ timeReversal }) => timeReversal,
  );
  return {
    leads: reports,
    family: {
      kind: 'junction',
      energyUnit: 'eV',
      spins,
      spinDegeneracy: device.spinDegeneracy,
      transverse: {
        periodic: AXES.map((axis) => !frame.open[axis] && reach[axis] > 0),
        // Time reversal gives T[a][b] at k as T[b][a] at -k. Only two leads without loss make these the same.
        even: reversible && electrodes.length <= 2 && deviceBroadening === 0,
      },
      systems: blochSystems(spins, block, leads, {
        broadening: deviceBroadening,
        interior: dosOrbitals(interior, dosAtoms),
      }),
    },
  };
}
