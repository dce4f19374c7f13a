// What travels between a scan and its workers.
import { serialize } from 'node:v8';
import type { BackendName } from '../linalg/backend.js';
import type { Evaluator, Outcome } from './evaluator.js';

/** A problem in shared memory: every batch refers to it, and each worker reads it once. */
export interface SharedProblem {
  id: number;
  evaluator: { name: string; module: string };
  backend: BackendName;
  bytes: Uint8Array;
  /** Its one element turns 1 when the scan is over. */
  ended: Int32Array;
}

export interface Batch {
  problem: SharedProblem;
  points: unknown[];
}

export interface BatchResult {
  outcomes: Outcome<unknown>[];
  /** Spent on the points, without the preparation. */
  seconds: number;
}

let nextId = 0;

export function share<Problem>(
  { name, module }: Evaluator<Problem, never, unknown>,
  problem: Problem,
  backend: BackendName,
): SharedProblem {
  const serialised = serialize(problem);
  const bytes = new Uint8Array(new SharedArrayBuffer(serialised.length));
  bytes.set(serialised);
  return { id: nextId++, evaluator: { name, module }, backend, bytes, ended: new Int32Array(new SharedArrayBuffer(4)) };
}

export function hasEnded(problem: SharedProblem): boolean {
  return Atomics.load(problem.ended, 0) === 1;
}
