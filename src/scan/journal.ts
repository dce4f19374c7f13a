// The contract between the loop over points and the files that remember outcomes: checkpoints and shards.
import type { AnyEvaluator, Outcome } from './evaluator.js';

/** What one scan has stored. */
export interface ScanJournal {
  /** For each point from index `first` on, its outcome if that is stored for the very same point. */
  recall(first: number, points: unknown[]): Promise<(Outcome<unknown> | undefined)[]>;
  record(first: number, points: unknown[], outcomes: Outcome<unknown>[]): Promise<void>;
}

/** Belongs to one job. */
export interface Journal {
  scan(name: string): ScanJournal;
}

/** Tells the scans of a job apart. The defaults name its first scan. */
export function scanName({ name, revision = 0 }: AnyEvaluator, problem = 'first', repeat = 0): string {
  return `${name}.${revision}/${problem}/${repeat}`;
}

/** Runs asynchronous work one piece after another. */
export function inTurn(): <T>(work: () => Promise<T>) => Promise<T> {
  let last: Promise<unknown> = Promise.resolve();
  return (work) => {
    const result = last.then(work);
    last = result.catch(() => {});
    return result;
  };
}
