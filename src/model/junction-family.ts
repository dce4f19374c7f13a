// The family of a junction that repeats sideways: one open system for each transverse k and spin.
import { atK, type BlochMatrix, hermitianAtK } from './bloch-matrix.js';
import type { FamilyKind, FamilyTraits } from './family.js';
import { toOpenSystem } from './system.js';

export interface BlochLead {
  h0: BlochMatrix;
  h1: BlochMatrix;
  coupling: BlochMatrix;
  s0?: BlochMatrix;
  s1?: BlochMatrix;
  couplingOverlap?: BlochMatrix;
  broadening: number;
}

export interface BlochSystem {
  h: BlochMatrix;
  s?: BlochMatrix;
  broadening: number;
  leads: BlochLead[];
  interior?: Int32Array;
}

export interface JunctionFamily extends FamilyTraits {
  kind: 'junction';
  /** One for each spin. */
  systems: BlochSystem[];
}

export const junctionFamily: FamilyKind<JunctionFamily> =
  ({ systems }) =>
  ({ k = [0, 0, 0], spin = 0 }) => {
    const { h, s, broadening, leads, interior } = systems[spin];
    const system = toOpenSystem({
      device: { h: hermitianAtK(h, k), s: s && hermitianAtK(s, k), broadening },
      leads: leads.map((lead) => ({
        h0: hermitianAtK(lead.h0, k),
        h1: atK(lead.h1, k),
        coupling: atK(lead.coupling, k),
        s0: lead.s0 && hermitianAtK(lead.s0, k),
        s1: lead.s1 && atK(lead.s1, k),
        couplingOverlap: lead.couplingOverlap && atK(lead.couplingOverlap, k),
        broadening: lead.broadening,
      })),
    });
    // As in TBtrans, the coupling counts as a part of the device.
    for (const lead of system.leads) if (lead.broadening > 0) lead.couplingBroadening = broadening;
    return { ...system, interior };
  };
