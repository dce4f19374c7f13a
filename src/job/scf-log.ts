// Keeps an SCF loop in the checkpoint of a job: the density of each iteration, and at the end the orbitals.
import type { ScfLog, SolvedLoop } from '../dft/planewave/band-loop.js';
import { digestOf, pack } from '../scan/problem.js';
import { type ScanOptions, SESSION } from '../scan/scan.js';

/** Raise it when the records change their meaning. */
const REVISION = 1;

/** Undefined where the job has no checkpoint. A job may solve several problems, so their content names the records. */
export async function scfLog(problem: unknown, options: ScanOptions): Promise<ScfLog | undefined> {
  const session = options[SESSION];
  const journal = session?.parts.journal;
  if (!session || !journal) return undefined;
  const digest = (await digestOf(pack(problem))).slice(0, 32);
  const [course, end] = ['scf-iteration', 'scf-end'].map((name) => journal.scan(`${name}.${REVISION}/${digest}/0`));
  const solved = (await end.recall(0, [0]))[0]?.value as SolvedLoop | undefined;
  const outputs: Float64Array[] = [];
  while (!solved) {
    const [known] = await course.recall(outputs.length, [outputs.length]);
    if (!known) break;
    outputs.push(known.value as Float64Array);
  }
  session.resumed += solved?.history.length ?? outputs.length;
  return {
    outputs,
    solved,
    record: (iteration, value) => course.record(iteration, [iteration], [{ value }]),
    finish: (value) => end.record(0, [0], [{ value }]),
  };
}
