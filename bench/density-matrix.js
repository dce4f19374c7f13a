// The transient methods on a resonant level: how the density-matrix ones scale, and all six side by side. CPU time.
// Filters: steps, size, compare.
import { transient } from 'greenwave';
import { drivenModel } from '#dist/transient/density/driven-liouville.js';
import { withEquation } from '#dist/transient/density/equation.js';
import { fitBands } from '#dist/transient/density/lead-fit.js';
import { modesOf } from '#dist/transient/density/lead-modes.js';
import { modeEquations } from '#dist/transient/density/mode-equations.js';
import { startModes } from '#dist/transient/density/mode-start.js';
import { reducedModel } from '#dist/transient/density/reduced-order.js';
import { METHOD_NAMES } from '#dist/transient/methods.js';
import { problemOf } from '../test/support/density.js';
import { benchmark, chainJob, column } from '../test/support/transients.js';
import { difference } from '../test/support/validation.js';

const STAGES = 6;
const job = { ...chainJob, kT: 0.1 };
const cpuSeconds = (since) => Object.values(process.cpuUsage(since)).reduce((a, b) => a + b) / 1e6;
const slope = (first, last, x, y) => (Math.log(y(last) / y(first)) / Math.log(x(last) / x(first))).toFixed(2);

const TERMS = {
  'auxiliary-modes'(problem) {
    const leads = problem.system.leads.map(({ cell }) => modesOf(fitBands(cell, 18, -0.2)));
    return startModes(problem, [modeEquations(problem, { leads, fermiPoles: 10 })]).terms[0];
  },
  'driven-liouville': (problem) => drivenModel(problem, 0).terms,
  'reduced-order': (problem) => reducedModel(problem, 0).terms,
};

/** The steps alone, under a bias that never settles. */
function march(method, settings, until) {
  const drive = [{ lead: 0, potential: '0.3 * sin(0.5 * t)' }];
  const problem = problemOf({ ...job, method, ...settings, drive, times: [until] });
  const terms = TERMS[method](problem);
  return withEquation(terms, (equation) => {
    const start = process.cpuUsage();
    equation.march(problem, 1e-6);
    return { seconds: cpuSeconds(start), steps: equation.evaluations / STAGES, size: terms.k.rows };
  });
}

const PARTS = {
  steps() {
    const cases = {
      'auxiliary-modes': {},
      'driven-liouville': { leadCells: 40 },
      'reduced-order': { contactCells: 48 },
    };
    for (const [method, settings] of Object.entries(cases)) {
      // The faster of two, since the first runs also pay for the compiler.
      const [first, second] = [0, 1].map(() => [400, 800, 1600].map((until) => march(method, settings, until)));
      const runs = first.map((run, i) => (run.seconds < second[i].seconds ? run : second[i]));
      const each = runs.map(({ seconds, steps }) => `${Math.round(steps)} steps in ${seconds.toFixed(2)} s`);
      console.log(
        `${method.padEnd(18)} ${each.join(', ')}: exponent ${slope(
          runs[0],
          runs[2],
          (run) => run.steps,
          (run) => run.seconds,
        )}`,
      );
    }
  },
  size() {
    // The smallest fits the processor's last cache, and so is faster than its share. The exponent is that of the others.
    const [small, ...runs] = [200, 400, 600, 1000].map((leadCells) =>
      march('driven-liouville', { leadCells, bufferCells: 0 }, 3),
    );
    const perStep = ({ seconds, steps }) => seconds / steps;
    for (const run of [small, ...runs]) {
      const each = `${(1e3 * perStep(run)).toFixed(1)} ms a step, ${((1e9 * perStep(run)) / run.size ** 2).toFixed(0)} ns N²`;
      console.log(`driven-liouville   N = ${run.size}: ${each}`);
    }
    console.log(
      `driven-liouville   exponent from N = ${runs[0].size}: ${slope(runs[0], runs[2], (run) => run.size, perStep)}`,
    );
  },
  async compare() {
    for (const method of METHOD_NAMES) {
      const start = process.cpuUsage();
      const rows = await transient({ ...job, method, workers: 0 });
      const error = difference(column(rows, 'current_1_2'), benchmark.cases[1].current_1_2);
      const estimate = Math.max(...rows.map((row) => row.errorEstimate.current_1_2));
      console.log(
        `${method.padEnd(18)} error ${error.toExponential(1)}, estimate ${estimate.toExponential(1)}, ${cpuSeconds(start).toFixed(1)} s`,
      );
    }
  },
};

const filters = process.argv.slice(2);
for (const [name, part] of Object.entries(PARTS)) if (filters.length === 0 || filters.includes(name)) await part();
