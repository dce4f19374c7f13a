// The entry point of a pool's workers.
import { deserialize } from 'node:v8';
import { type Batch, type BatchResult, hasEnded, type SharedProblem } from './batch.js';
import { type Evaluator, type Outcome, Runner } from './evaluator.js';

type AnyRunner = Runner<unknown, unknown, unknown>;
const prepared = new Map<number, { problem: SharedProblem; runner: AnyRunner }>();

async function runnerFor(problem: SharedProblem): Promise<AnyRunner> {
  for (const [id, entry] of prepared) {
    if (id === problem.id) return entry.runner;
    if (!hasEnded(entry.problem)) continue;
    entry.runner.dispose();
    prepared.delete(id);
  }
  const { name, module } = problem.evaluator;
  const exported: Evaluator<unknown, unknown, unknown>[] = Object.values(await import(module));
  const evaluator = exported.find((candidate) => candidate?.name === name && candidate.module === module);
  if (!evaluator) throw new Error(`${module} does not export the evaluator "${name}"`);
  // A private copy, because the typed arrays that come out are views of what goes in.
  const runner = new Runner(evaluator, deserialize(new Uint8Array(problem.bytes)), problem.backend);
  prepared.set(problem.id, { problem, runner });
  return runner;
}

export default async function runBatch({ problem, points }: Batch): Promise<BatchResult> {
  const outcomes: Outcome<unknown>[] = [];
  if (hasEnded(problem)) return { outcomes, seconds: 0 };
  const runner = await runnerFor(problem);
  const start = performance.now();
  for (const point of points) {
    if (hasEnded(problem)) break;
    outcomes.push(runner.run(point));
  }
  return { outcomes, seconds: (performance.now() - start) / 1000 };
}
