// The entry point of a pool's threads.
import { getPriority, setPriority } from 'node:os';
import type { BackendName } from '../linalg/backend.js';
import { Recorder, type Recording } from '../linalg/profile.js';
import { type AnyEvaluator, Runner } from './evaluator.js';
import type { BatchResult } from './executor.js';
import { unpack } from './problem.js';

/** `spans` asks for a profile, with at most so many spans. */
export type Request = { id: number; spans?: number } & (
  | { kind: 'prepare'; name: string; module: string; backend: BackendName; bytes: Uint8Array }
  | { kind: 'run'; points: unknown[] }
  | { kind: 'forget' }
);

export type Reply = BatchResult & { recording?: Recording };

/** A batch of unexpectedly dear points reports back, so that they are shared out and saved. */
const LONGEST_BATCH_SECONDS = 0.4;

try {
  // Only on Linux has each thread a priority of its own.
  if (process.platform === 'linux' && process.argv.includes('--give-way'))
    setPriority(Math.min(19, getPriority() + 10));
} catch {
  // A sandbox may forbid it, and the points come out the same.
}

const runners = new Map<number, Runner<unknown, unknown, unknown>>();

async function prepare(request: Request & { kind: 'prepare' }): Promise<BatchResult> {
  const { id, name, module, backend, bytes } = request;
  const exported: AnyEvaluator[] = Object.values(await import(module));
  const evaluator = exported.find((candidate) => candidate?.name === name && candidate.module === module);
  if (!evaluator) throw new Error(`${module} does not export the evaluator "${name}"`);
  const runner = new Runner(evaluator, unpack(bytes), backend);
  runners.set(id, runner);
  return { outcomes: [], seconds: 0, lost: runner.failure?.code === 'OUT_OF_MEMORY' ? runner.failure : undefined };
}

function run(id: number, points: unknown[]): BatchResult {
  const result = (runners.get(id) as Runner<unknown, unknown, unknown>).runFor(LONGEST_BATCH_SECONDS, points);
  if (result.outcomes.at(-1)?.error?.code !== 'OUT_OF_MEMORY') return result;
  return { ...result, lost: result.outcomes.pop()?.error };
}

function forget(id: number): BatchResult {
  runners.get(id)?.dispose();
  runners.delete(id);
  return { outcomes: [], seconds: 0 };
}

export default async function answer(request: Request): Promise<Reply> {
  if (request.kind === 'forget') return forget(request.id);
  const recorder = request.spans === undefined ? undefined : new Recorder(request.spans);
  const work = (): BatchResult | Promise<BatchResult> =>
    request.kind === 'prepare' ? prepare(request) : run(request.id, request.points);
  const result = await (recorder ? recorder.during(work) : work());
  return { ...result, recording: recorder?.recording };
}
