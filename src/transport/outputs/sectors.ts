// Transmission between the two sectors of a quantity that leads conserve: charge, or spin along z.
import type { Modes } from '../../leads/method.js';
import { flux, mapWaves } from '../../leads/waves.js';
import { multiply } from '../../linalg/dense.js';
import { block, copy, frobenius, type Matrix, range, scale, setBlock, shifted, trace } from '../../linalg/matrix.js';
import type { Cell } from '../../model/cell.js';
import type { OpenSystem } from '../../model/system.js';
import { type OutputContext, type OutputKind, unsupported } from '../output.js';
import type { Solved } from '../scatterer.js';
import { amplitudes } from '../scattering.js';
import { requireNoHoles } from './conductance.js';
import { requireSpin } from './density.js';

/** +1 or -1 for each orbital of a lead's cell. */
type Signs = ArrayLike<number>;

function conserves({ h0, h1, overlap }: Cell, signs: Signs): boolean {
  return [h0, h1, ...Object.values(overlap ?? {})].every(({ rows, data }) =>
    data.every((value, at) => value === 0 || signs[(at >> 1) % rows] === signs[Math.floor((at >> 1) / rows)]),
  );
}

/** The projectors on the sectors +1 and -1, among modes of flux `direction`. Degenerate modes may mix the two. */
function projectors(modes: Modes, signs: Signs, direction: number): Matrix[] {
  const waves = modes.waves();
  const turned = mapWaves(waves, (part) => ({
    ...part,
    data: part.data.map((value, at) => value * signs[(at >> 1) % part.rows]),
  }));
  const operator = flux(waves, turned);
  return [1, -1].map((sector) => shifted(scale(operator, (sector * direction) / 2), 0.5));
}

/** `parts[to][from][outgoing sector][incoming sector]` among some leads, and their open channels of sector +1. */
function sectorTransmission(
  solved: Solved,
  leads: number[],
  signs: Signs[],
): { parts: number[][][][]; open: number[] } {
  const entering = leads.map((lead) => projectors(solved.leads[lead].incoming, signs[lead], -1));
  const parts = leads.map((to) => {
    const leaving = projectors(solved.leads[to].outgoing, signs[to], 1);
    return leads.map((from, i) =>
      leaving.map((out) =>
        entering[i].map((into) => frobenius(multiply(out, amplitudes(solved, to, from), into)) ** 2),
      ),
    );
  });
  return { parts, open: entering.map(([first]) => Math.round(trace(first)[0])) };
}

/** The matrices are over `leads`, and are `[to][from]` for incoming electrons. */
export interface Andreev {
  /** Those without a pairing. */
  leads: number[];
  /** What leaves as an electron, and as a hole. */
  electron: number[][];
  hole: number[][];
  /** ∂I/∂V in e²/h, with the superconductor grounded: N - electron + hole. */
  conductance: number[][];
}

export function andreevAt(solved: Solved, system: OpenSystem, charges: Signs[]): Andreev {
  const leads = range(charges.length).filter((lead) => conserves(system.leads[lead].cell, charges[lead]));
  const { parts, open } = sectorTransmission(solved, leads, charges);
  const [electron, hole] = [0, 1].map((sector) => parts.map((row) => row.map((part) => part[sector][0])));
  const conductance = hole.map((row, a) => row.map((value, b) => (a === b ? open[a] : 0) - electron[a][b] + value));
  return { leads, electron, hole, conductance };
}

/** The same point, with the holes that come from a normal lead left out. Their charge would cancel the electrons'. */
export function withoutHoles(solved: Solved, system: OpenSystem, lead: number, charges: Signs | undefined): Solved {
  if (!charges || !conserves(system.leads[lead].cell, charges)) return solved;
  const { sources, offsets } = solved;
  const [electrons] = projectors(solved.leads[lead].incoming, charges, -1);
  const own = multiply(block(sources, 0, sources.rows, offsets[lead], electrons.rows), electrons);
  return { ...solved, sources: setBlock(copy(sources), 0, offsets[lead], own) };
}

function chargesIn({ family }: OutputContext): Signs[] {
  return family.leadCharges ?? unsupported('the system has no holes', 'Build a model with "pairing"');
}

export const andreev: OutputKind<Andreev> = {
  modes: true,
  averaged: true,
  check: chargesIn,
  compute: ({ solved, system, context }) => andreevAt(solved, system, chargesIn(context)),
  columns: (leads) =>
    range(leads).flatMap((a) =>
      range(leads).map((b) => ({
        name: `G[${a}][${b}]`,
        value: (value: Andreev) => value.conductance[value.leads.indexOf(a)]?.[value.leads.indexOf(b)],
        detail: a + b > 0,
      })),
    ),
};

function spinsIn({ leads }: OpenSystem): Signs[] {
  return leads.map(({ cell }, lead) => {
    const signs = range(cell.h0.rows).map((orbital) => 1 - 2 * (orbital % 2));
    return conserves(cell, signs)
      ? signs
      : unsupported(`lead ${lead} does not conserve the spin along z`, 'Keep the terms that flip it in the device');
  });
}

/** `spinTransmission[to][from][outgoing spin][incoming spin]`, with 0 for up. */
export const spinTransmission: OutputKind<number[][][][]> = {
  modes: true,
  averaged: true,
  check(context, system) {
    requireSpin(context);
    requireNoHoles(context);
    spinsIn(system);
  },
  compute: ({ solved, system }) => sectorTransmission(solved, range(system.leads.length), spinsIn(system)).parts,
  columns: (leads) =>
    range(leads - 1, 1).flatMap((to) =>
      range(4).map((pair) => ({
        name: `T[${to} ${['up', 'down'][pair >> 1]}][0 ${['up', 'down'][pair % 2]}]`,
        value: (values: number[][][][]) => values[to][0][pair >> 1][pair % 2],
      })),
    ),
};
