// Grows Lanczos chains, stretch by stretch and side by side, until their spectra stop changing.
import { type ErrorRecord, errorOf, errorRecord, GreenwaveError } from '../errors.js';
import { type Chain, isComplete } from '../numerics/chain.js';
import type { Evaluator } from '../scan/evaluator.js';
import { type ScanOptions, scan } from '../scan/scan.js';

/** A point of a scan: `steps` more sites of the chain `index` of the problem, which begins where `chain` is absent. */
export interface Stretch {
  index: number;
  chain?: Chain;
  steps: number;
}

export interface Growth {
  /** A length that is prescribed. Without it a chain grows until `change` is below `tolerance`. */
  steps?: number;
  tolerance: number;
  maxSteps: number;
  /** How far the spectrum of a chain still moves. */
  change(chain: Chain, index: number): number;
  /** Hears of all chains after each round. */
  onRound?(chains: readonly (Chain | undefined)[]): void;
}

export type Grown = { chain: Chain; change: number; error?: undefined } | { error: ErrorRecord };

/** A shorter chain can seem to stand still, because it has not yet resolved anything. */
const SHORTEST = 200;
/** A round adds this share, within bounds. A checkpoint keeps the chains after each. */
const ROUND = { share: 0.15, least: 100, most: 2000 };

function unsettled(length: number, change: number, { tolerance }: Growth): ErrorRecord {
  const reason = `after ${length} Lanczos steps the spectrum still changes by ${change.toPrecision(2)}, above the tolerance ${tolerance}`;
  return errorRecord(new GreenwaveError('NOT_CONVERGED', reason, { remedy: 'Raise maxSteps or broadening' }));
}

/** A chain that fails, or has not settled at its last step, is an error in its place. `given` may hold earlier ones. */
export async function growChains<Problem>(
  evaluator: Evaluator<Problem, Stretch, Chain>,
  problem: () => Problem | Promise<Problem>,
  given: readonly (Chain | undefined)[],
  growth: Growth,
  options: ScanOptions,
): Promise<Grown[]> {
  const chains = [...given];
  const outcomes = chains.map((): Grown | undefined => undefined);
  const limit = growth.steps ?? growth.maxSteps;
  const lengthOf = (index: number): number => chains[index]?.lower.length ?? 0;
  const judged = (index: number): Grown | undefined => {
    const [chain, length] = [chains[index], lengthOf(index)];
    if (!chain || (length < (growth.steps ?? Math.min(SHORTEST, limit)) && !isComplete(chain))) return undefined;
    const change = growth.change(chain, index);
    if (change <= growth.tolerance || growth.steps !== undefined) return { chain, change };
    return length < limit ? undefined : { error: unsettled(length, change, growth) };
  };
  // Chains that are long enough need no problem, which may cost a ground state.
  let posed: Problem | undefined;
  for (;;) {
    const stretches = chains.flatMap((chain, index): Stretch[] => {
      outcomes[index] ??= judged(index);
      const usual = Math.min(ROUND.most, Math.max(ROUND.least, 2 * Math.round((ROUND.share * lengthOf(index)) / 2)));
      return outcomes[index] ? [] : [{ index, chain, steps: Math.min(usual, limit - lengthOf(index)) }];
    });
    const done = chains.reduce((sum, _, index) => sum + lengthOf(index), 0);
    const ahead = (index: number, steps: number): number => (growth.steps ? limit - lengthOf(index) : steps);
    const total = stretches.reduce((sum, { index, steps }) => sum + ahead(index, steps), done);
    if (stretches.length > 0) posed ??= await problem();
    options.onProgress?.({ done, failed: 0, total });
    if (posed === undefined || stretches.length === 0) return outcomes as Grown[];
    for await (const { point, value, error } of scan(evaluator, posed, stretches, {
      ...options,
      onProgress: undefined,
    })) {
      if (error?.code === 'INTERNAL') throw errorOf(error);
      if (error) outcomes[point.index] = { error };
      else chains[point.index] = value;
    }
    growth.onRound?.(chains);
  }
}
