// Grows the Lanczos chains of a response in plane waves, and keeps them in the job's file.
import type { z } from 'zod';
import { GreenwaveError } from '../errors.js';
import type { Complex } from '../linalg/complex.js';
import type { Chain, Recursion } from '../numerics/chain.js';
import { chainChange, type Tail } from '../numerics/chain-spectrum.js';
import { type Grown, growChains } from '../response/growth.js';
import { type ChainProblem, chainResponse, responseChains } from '../response/planewave/lanczos.js';
import type { ScanOptions } from '../scan/scan.js';
import type { chainFields } from './chain-fields.js';
import type { OutputFiles } from './output-files.js';
import { type Perturbed, perturbed, type ResponseJob } from './planewave-response.js';
import { ChainFile, identityOf } from './stored-chain.js';

const USUAL = { tolerance: 3e-3, maxSteps: 20_000 };

export interface Watched {
  frequencies: number[];
  broadening: number;
  /** What must settle, from α. Each is judged on its own scale. */
  views: ((alpha: Complex[]) => Complex[])[];
}

export interface Chains {
  settings: { recursion: Recursion; tail: Tail; tolerance: number };
  grow(options: ScanOptions): Promise<Grown[]>;
  problem(options: ScanOptions): Promise<ChainProblem>;
}

/** A spectrum has no detail between frequencies that are closer than half its broadening. */
function thinned({ frequencies, broadening }: Watched): number[] {
  const kept: number[] = [];
  for (const frequency of frequencies.toSorted((a, b) => a - b))
    if (kept.length === 0 || frequency - kept[kept.length - 1] >= broadening / 2) kept.push(frequency);
  return kept;
}

export function planChains(
  fields: z.infer<z.ZodObject<typeof chainFields>>,
  job: ResponseJob,
  watched: Watched,
  files: OutputFiles,
): Chains {
  const { steps, tolerance = USUAL.tolerance, maxSteps = USUAL.maxSteps } = fields;
  const { recursion = 'pseudo-hermitian', tail = 'alternating' } = fields;
  const {
    system: { problem },
    kernel,
    tammDancoff,
    drives,
    responses,
  } = job;
  if (watched.broadening === 0)
    throw new GreenwaveError('BAD_JOB', 'a Lanczos chain has poles on the real axis, so it needs a broadening', {
      place: 'broadening',
      remedy: 'Give more than 0, or take the method sternheimer',
    });
  const identity = {
    ...identityOf(problem),
    task: 'density response',
    kernel,
    tammDancoff: String(tammDancoff),
    recursion,
  };
  const file =
    fields.chain === undefined ? undefined : new ChainFile<Perturbed>(files.claim('chain', fields.chain), identity);
  const keys = responses.map(({ perturbation, shares }) => JSON.stringify([drives[perturbation], shares]));
  let known = file?.stored;
  let posed: ChainProblem | undefined;
  const pose = async (options: ScanOptions): Promise<ChainProblem> => {
    posed ??= {
      problem,
      kernel,
      tammDancoff,
      recursion,
      chains: responses,
      ...(await perturbed(job, options, known?.ground)),
    };
    return posed;
  };
  // What the file holds of other directions or q stays in it.
  const keep = (chains: readonly (Chain | undefined)[]): void => {
    if (!file || !posed) return;
    const perturbations = [...new Set([...(known?.ground.perturbations ?? []), ...posed.perturbations])];
    const grown = chains.flatMap((chain, n) => (chain ? [[keys[n], chain]] : []));
    known = {
      ground: { ground: posed.ground, perturbations },
      chains: { ...known?.chains, ...Object.fromEntries(grown) },
    };
    file.write(known);
  };
  const frequencies = thinned(watched);
  const change = (chain: Chain): number =>
    Math.max(
      ...watched.views.map((view) =>
        chainChange(chain, (table) => {
          const alpha = chainResponse(table, tail);
          return frequencies.map((frequency) => view(alpha([frequency, watched.broadening])));
        }),
      ),
    );
  return {
    settings: { recursion, tail, tolerance },
    problem: pose,
    async grow(options) {
      const given = keys.map((key) => known?.chains[key]);
      const growth = { steps, tolerance, maxSteps, change, onRound: keep };
      const grown = await growChains(responseChains, () => pose(options), given, growth, options);
      const most = Math.max(...grown.map((outcome) => (outcome.error ? 0 : outcome.change)));
      if (most > tolerance)
        files.context.warn(
          `after ${steps} steps the spectrum still changes by ${most.toPrecision(2)}, and its peaks may be misplaced. Leave "steps" out`,
        );
      return grown;
    },
  };
}
