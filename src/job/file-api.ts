// The library's way to the Hamiltonians of other programs. It takes the same descriptions as jobs do.
import { isAbsolute, join } from 'node:path';
import type { z } from 'zod';
import type { Family } from '../model/families.js';
import type { LeadReport } from '../model/principal-layer.js';
import { requireFields } from '../options.js';
import type { Axis } from '../scan/points.js';
import { SCAN_FIELDS, type ScanOptions } from '../scan/scan.js';
import { runJob } from './api.js';
import type { bandPoints } from './band-points.js';
import type { HamiltonianSystem } from './hamiltonian-system.js';
import type { junctionSystem } from './junction-system.js';
import type { OpenOptions } from './open.js';
import type { BandsResult } from './tasks/bands.js';

export type { BandsResult, LeadReport };

type FileOptions = Pick<OpenOptions, 'folder' | 'onWarning'>;
const FILE_FIELDS = ['system', 'folder', 'onWarning'];

export interface BandsOptions extends FileOptions, ScanOptions {
  system: HamiltonianSystem;
  /** Default: the path of the .win. */
  kpoints?: z.infer<typeof bandPoints>;
}

/** The results of a `bands` job. */
export async function bands(options: BandsOptions): Promise<BandsResult[]> {
  requireFields(options, [...FILE_FIELDS, 'kpoints', ...SCAN_FIELDS], 'options');
  const { system, kpoints, ...rest } = options;
  return (await runJob({ task: 'bands', system, kpoints }, rest)).results as unknown as BandsResult[];
}

export interface JunctionOptions extends FileOptions {
  system: z.infer<typeof junctionSystem>;
}

export interface Junction {
  /** Serves as the `system` of `transmission` and the other transport functions. */
  system: Family;
  /** Those that the files state. */
  energies?: Axis;
  leads: LeadReport[];
}

/** Reads a junction, finds its principal layers and compares its leads with the device. */
export async function readJunction(options: JunctionOptions): Promise<Junction> {
  requireFields(options, FILE_FIELDS, 'options');
  // The schema library takes longer to load than all the rest.
  const [{ junctionSystem, loadJunction }, { fields, parseWith }] = await Promise.all([
    import('./junction-system.js'),
    import('./schema.js'),
  ]);
  const { system } = parseWith(fields({ system: junctionSystem }), { system: options.system });
  const { family, ...rest } = loadJunction(system, {
    resolve: (path) => (isAbsolute(path) ? path : join(options.folder ?? '.', path)),
    warn: options.onWarning ?? (() => {}),
  });
  return { system: family, ...rest };
}
