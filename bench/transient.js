// Source-sink against tkwant's stated time, and how the cost of one batch of states grows.
import { execFileSync } from 'node:child_process';
import { transient } from 'greenwave';
import { transientRequest } from '#dist/transient/problem-input.js';
import { waveEvaluator } from '#dist/transient/waves/evaluator.js';
import { squareCell, wire } from '../test/support/systems.js';
import { column, pulse, pulseJob } from '../test/support/transients.js';
import { difference } from '../test/support/validation.js';
import { peakMegabytes } from './support/memory.js';

/** tkwant 1.1 on an AMD EPYC. */
const TKWANT_SECONDS = 82;
const cpuSeconds = () => Object.values(process.cpuUsage()).reduce((sum, part) => sum + part) / 1e6;

function batch(length, duration) {
  const numerics = { absorberCells: 20, bufferCells: 0, stepTolerance: 1e-7 };
  const { problem } = transientRequest({
    system: wire(squareCell(5), length),
    chemicalPotential: 1,
    drive: [{ lead: 0, potential: '0.2 * sin(t)' }],
    times: [duration],
    observe: { inflow: { leadCurrent: 0 } },
    absorberCells: numerics.absorberCells,
  });
  const worker = waveEvaluator.prepare({ problem, method: 'source-sink', census: { level: 1, kT: 0 } });
  const point = {
    kind: 'evolve',
    numerics,
    together: false,
    samples: [0.5, 0.8].map((energy) => ({ energy, measure: 1 })),
  };
  const seconds = [0, 1, 2].map(() => {
    const start = cpuSeconds();
    worker.evaluate(point);
    return cpuSeconds() - start;
  });
  return { seconds: Math.min(...seconds), megabytes: peakMegabytes() };
}

if (process.argv[2] === '--one') {
  console.log(JSON.stringify(batch(...process.argv.slice(3).map(Number))));
} else {
  const start = cpuSeconds();
  const rows = await transient({ ...pulseJob, workers: 0 });
  const seconds = cpuSeconds() - start;
  const error = difference(column(rows, 'flow'), column(pulse.results, 'converged'));
  if (!(error < 1e-6)) process.exitCode = 1;
  console.log(
    `voltage pulse: error ${error.toExponential(1)} (limit 1e-6), ${seconds.toFixed(2)} CPU s (limit 4), ${(TKWANT_SECONDS / seconds).toFixed(0)} times tkwant's stated time`,
  );

  const one = (...args) =>
    JSON.parse(execFileSync(process.execPath, [process.argv[1], '--one', ...args.map(String)], { encoding: 'utf8' }));
  const [base, wide, long] = [one(400, 200), one(4000, 200), one(400, 2000)];
  console.log(`four states on 2000 sites to t = 200: ${base.seconds.toFixed(3)} s, ${base.megabytes.toFixed(0)} MB`);
  console.log(`  ten times the sites: ${(wide.seconds / base.seconds).toFixed(1)} times as long`);
  console.log(
    `  ten times the time: ${(long.seconds / base.seconds).toFixed(1)} times as long, ${long.megabytes.toFixed(0)} MB`,
  );
}
