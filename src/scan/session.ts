// What the scans of one job share: threads, prepared problems, the journal, the queue and the profile.
import type { BackendName } from '../linalg/backend.js';
import type { AnyEvaluator, Outcome } from './evaluator.js';
import type { Executor } from './executor.js';
import { inTurn, type Journal, type ScanJournal, scanName } from './journal.js';
import type { Points } from './points.js';
import { ThreadPool } from './pool.js';
import { digestOf, joined, ProblemCache, pack, StoredProblem } from './problem.js';
import type { Profiler } from './profile.js';

export interface SessionParts {
  journal?: Journal;
  queue?: { executor(problem: StoredProblem, profiler?: Profiler): Executor };
  profiler?: Profiler;
  /** Sees each scan in place of computing it, and gives the outcome of all its points. */
  intercept?(evaluator: AnyEvaluator, problem: unknown, points: Points<unknown>): Outcome<never>;
}

export class Session {
  readonly parts: SessionParts;
  /** The points that were not computed again. */
  resumed = 0;
  /** Spent on points on the calling thread. */
  inlineSeconds = 0;
  readonly #problems = new ProblemCache();
  readonly #pools = new Map<number | undefined, ThreadPool>();
  readonly #repeats = new Map<string, number>();
  #firstProblem: string | undefined;
  /** Keeps concurrent scans in the order of their start, on which their names depend. */
  readonly #inTurn = inTurn();

  constructor(parts: SessionParts = {}) {
    this.parts = parts;
  }

  /** The session's own threads. */
  pool(workers: number | undefined): ThreadPool {
    const pool = this.#pools.get(workers) ?? new ThreadPool({ workers });
    this.#pools.set(workers, pool);
    return pool;
  }

  /** Problems are told apart by content, because a loop may change its problem in place. */
  begin(
    evaluator: AnyEvaluator,
    problem: unknown,
    backend: BackendName,
  ): Promise<{ problem: StoredProblem; journal?: ScanJournal; release(): void }> {
    const parts = pack(problem);
    return this.#inTurn(async () => {
      const digest = await digestOf(parts);
      const make = async (): Promise<StoredProblem> =>
        new StoredProblem(evaluator, backend, digest, await joined(parts));
      const held = await this.#problems.use(`${evaluator.name} ${backend} ${digest}`, make);
      return { ...held, journal: this.parts.journal?.scan(this.#name(evaluator, digest)) };
    });
  }

  /**
   * The job alone decides its first problem, so that name does not depend on how a release lays problems out.
   * Later problems may depend on results, and are named by their content.
   */
  #name(evaluator: AnyEvaluator, digest: string): string {
    this.#firstProblem ??= digest;
    const problem = digest === this.#firstProblem ? undefined : digest.slice(0, 32);
    const earliest = scanName(evaluator, problem);
    const repeat = this.#repeats.get(earliest) ?? 0;
    this.#repeats.set(earliest, repeat + 1);
    return scanName(evaluator, problem, repeat);
  }

  /** It does not wait for the threads: one that is inside a native kernel cannot be interrupted. */
  close(): void {
    this.#problems.trim(0);
    for (const pool of this.#pools.values()) void pool.close();
  }
}
