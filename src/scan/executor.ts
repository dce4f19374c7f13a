// The contract between the loop over points and the places where they are computed.
import { type ErrorRecord, errorRecord, GreenwaveError } from '../errors.js';
import type { Recording } from '../linalg/profile.js';
import type { Outcome } from './evaluator.js';

export interface BatchResult {
  /** Of the first points. The others ran out of time, and are sent again. */
  outcomes: Outcome<unknown>[];
  /** Spent on the points, without the preparation. */
  seconds: number;
  /** Present where the worker died, or ran out of memory, at one of the other points. */
  lost?: ErrorRecord;
  /** The outcomes were found, not computed. */
  reused?: boolean;
}

export interface ThreadRecording {
  thread: string;
  recording: Recording;
}

/** Computes the batches of one scan. */
export interface Executor {
  /** The batches that run at once. */
  readonly lanes: number;
  /** The batches that may be under way or wait for the consumer. This bounds the memory. */
  readonly window: number;
  /** Long enough to hide the messages, short enough for smooth progress. */
  readonly batchSeconds: number;
  /** Rejects only where the scan cannot go on. */
  run(points: unknown[]): Promise<BatchResult>;
  /** The outcomes of these points are safe in a checkpoint. */
  saved?(points: unknown[]): void;
  /** Set by the loop, and called when the window has grown. */
  onRoom?: () => void;
  /** Drops the batches that are under way. */
  close(): void;
}

export function lostWorker(cause: string): ErrorRecord {
  return errorRecord(
    new GreenwaveError('WORKER_FAILED', `a worker failed (${cause})`, {
      remedy: 'If memory ran out, use fewer workers',
    }),
  );
}

export function aborted(cause?: unknown, reason = 'the scan was aborted'): GreenwaveError {
  return new GreenwaveError('ABORTED', reason, { cause });
}

export function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return promise;
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(aborted(signal.reason));
    if (signal.aborted) stop();
    signal.addEventListener('abort', stop);
    promise.then(resolve, reject).finally(() => signal.removeEventListener('abort', stop));
  });
}
