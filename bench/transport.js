// Steady transport against Kwant. Arguments pick rows by name. KWANT_PYTHON names an interpreter that has Kwant.
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { backendInfo, transmission } from 'greenwave';
import { autoMethod } from '#dist/leads/auto.js';
import { blochAt } from '#dist/leads/bloch.js';
import { linearise } from '#dist/leads/spectrum.js';
import { pencilEigen } from '#dist/linalg/eigen.js';
import { scrambled } from '#dist/numerics/random.js';
import { generator } from '../test/support/random-systems.js';
import { chainCell, wire } from '../test/support/systems.js';
import { square } from './support/models.js';

// `answers` are Kwant 1.5.0's. `stated` is its time on an AMD EPYC, for runs without it.
const MODELS = {
  'square-200': {
    lattice: 'square',
    size: [200],
    energy: 0.5,
    stated: 1.12,
    goal: 10,
    answers: { 0.3: 5.809651512, 0.5: 8.529874093, 0.9: 13.845740195, 1.7: 20.10091961 },
  },
  'square-500': {
    lattice: 'square',
    size: [500],
    energy: 0.5,
    stated: 14.1,
    goal: 15,
    answers: { 0.3: 6.602761889, 0.5: 9.231926648 },
  },
  'field-200': {
    lattice: 'square',
    size: [200],
    flux: 0.01,
    energy: 0.5,
    stated: 1.07,
    goal: 3,
    answers: { 0.3: 1.101574434, 0.5: 2.734485702, 0.9: 5.997577551, 1.7: 8.184296451 },
  },
  zigzag: {
    lattice: 'zigzag',
    size: [200, 100],
    energy: 0.3,
    stated: 0.67,
    goal: 5,
    answers: { 0.1: 1.732961326, 0.3: 3.183516288, 0.5: 2.428316557, 0.8: 1.83775909 },
  },
  cubic: {
    lattice: 'cubic',
    size: [40, 20, 20],
    energy: 1,
    stated: 2.29,
    goal: 5,
    answers: { 0.5: 11.43105157, 1: 23.096319768, 1.5: 37.669040728, 2.1: 56.643266629 },
  },
  'ldos-200': {
    lattice: 'square',
    size: [200],
    dos: true,
    energy: 0.5,
    stated: 1.18,
    goal: 4,
    answers: { 0.3: 3318.063576, 0.5: 3416.793179, 0.9: 3611.490202, 1.7: 4142.95729 },
  },
};
/** Other sizes and seeds, for which only Kwant itself has the answer. */
const VARIED = {
  'square-310': { lattice: 'square', size: [310], seed: 7, energy: 0.9, goal: 10 },
  'field-140': { lattice: 'square', size: [140], seed: 3, flux: 0.02, energy: 0.9, goal: 3 },
  'zigzag-130': { lattice: 'zigzag', size: [260, 130], seed: 5, energy: 0.5, goal: 5 },
  'cubic-17': { lattice: 'cubic', size: [50, 17, 17], seed: 9, energy: 1.5, goal: 5 },
};

const python = process.env.KWANT_PYTHON;
const { backend } = backendInfo();
const filters = process.argv.slice(2);
const wanted = (name) => filters.length === 0 || filters.some((filter) => name.includes(filter));
const cpuSeconds = () => Object.values(process.cpuUsage()).reduce((sum, part) => sum + part) / 1e6;
const ms = (seconds) => `${Number((1000 * seconds).toPrecision(3))} ms`;
const verdict = (met) => (met ? 'met' : 'SHORT');

const run = (program, script, model) =>
  JSON.parse(
    execFileSync(program, [`bench/support/${script}`, JSON.stringify(model)], {
      env: { ...process.env, OPENBLAS_NUM_THREADS: '1' },
      encoding: 'utf8',
    }),
  );
const ours = (model) => run(process.execPath, 'transport-case.js', { repeats: 8, backend, ...model });

function check(name, obtained, expected) {
  if (Math.abs(obtained - expected) <= 1e-8 * Math.max(1, expected)) return;
  console.log(`WRONG ${name}: ${obtained}, expected ${expected}`);
  process.exitCode = 1;
}

function compare(name, model) {
  const answers = Object.entries(model.answers ?? {});
  const own = ours({ ...model, others: answers.map(([energy]) => Number(energy)) });
  for (const [index, [energy, expected]] of answers.entries())
    check(`${name} at E = ${energy}`, own.others[index], expected);
  const peer = python
    ? run(python, 'kwant_peer.py', {
        ...model,
        state: scrambled(model.seed ?? 1),
        repeats: model.size[0] > 300 ? 1 : 3,
      })
    : { seconds: model.stated };
  if (python) check(`${name} against Kwant`, own.answer, peer.answer);
  const ratio = peer.seconds / own.seconds;
  console.log(
    `${name}: ${ms(own.seconds)} (first energy ${ms(own.first)}), ${own.megabytes.toFixed(0)} MB; Kwant ${ms(peer.seconds)}` +
      `${python ? `, ${peer.megabytes.toFixed(0)} MB` : ''}; ratio ${ratio.toFixed(1)}, goal ${model.goal}: ${verdict(ratio >= model.goal)} ${own.fallbacks}`,
  );
  if (!model.answers) return;
  for (const [label, change, limit] of [
    ['shuffled', { shuffled: true }, 1.3],
    ['WASM', { backend: 'wasm', repeats: 4 }, 4],
  ]) {
    const other = ours({ ...model, ...change });
    check(`${name}, ${label}`, other.answer, own.answer);
    const factor = other.seconds / own.seconds;
    console.log(
      `  ${label}: ${ms(other.seconds)}, ${factor.toFixed(2)} times as long, limit ${limit}: ${verdict(factor <= limit)}`,
    );
  }
}

function leastSeconds(work) {
  return Math.min(
    ...[0, 1, 2].map(() => {
      const start = cpuSeconds();
      work();
      return cpuSeconds() - start;
    }),
  );
}

const OTHERS = {
  clean() {
    for (const [energy, expected] of [
      [2, 100],
      [4, 200],
    ]) {
      const { seconds, answer, fallbacks } = ours({ lattice: 'square', size: [200], disorder: 0, energy });
      check(`clean lattice at E = ${energy}`, answer, expected);
      console.log(`clean 200 x 200 at E = ${energy}: T = ${answer}, ${ms(seconds)} ${fallbacks}`);
    }
  },
  'dense-lead'() {
    const random = generator(1);
    const cell = { h0: random.hermitian(200, 1, true), h1: random.matrix(200, 200, 0.5, true) };
    const [solveAt, bloch] = [autoMethod(cell, {}), blochAt(cell, [0.3, 0])];
    const own = leastSeconds(() => solveAt([0.3, 0])('forward').surface());
    const pencil = linearise(bloch, bloch.unit);
    const qz = leastSeconds(() => pencilEigen(...pencil));
    console.log(
      `dense complex lead of 200: ${ms(own)}, zggev ${ms(qz)}; ${(own / qz).toFixed(2)} of it, limit 0.5: ${verdict(own <= qz / 2)}`,
    );
  },
  async workers() {
    const wall = async (workers) => {
      const start = performance.now();
      await transmission({ system: square(200), energies: { from: 0.3, to: 1.7, count: 300 }, workers });
      return (performance.now() - start) / 1000;
    };
    const [one, two] = [await wall(1), await wall(2)];
    console.log(
      `300 energies of square-200, wall time: one worker ${ms(one)}, two ${ms(two)}; ratio ${(one / two).toFixed(2)}, goal 1.8: ${verdict(one / two >= 1.8)}`,
    );
  },
  async chain() {
    const start = cpuSeconds();
    const results = await transmission({
      system: wire(chainCell, 10),
      energies: { from: -1.99, to: 1.99, count: 100_000 },
      workers: 1,
    });
    const each = (cpuSeconds() - start) * 10;
    check('the chain', Math.min(...[0, 50_000, 99_999].map((index) => results[index].transmission[1][0])), 1);
    console.log(
      `100,000 energies on a ten-site chain: ${each.toFixed(0)} µs of CPU a point, limit 100: ${verdict(each <= 100)}`,
    );
  },
  growth() {
    const [empty, small, large] = [4, 160, 500].map((n) => ours({ lattice: 'square', size: [n], energy: 0.5 }));
    const time = Math.log(large.seconds / small.seconds) / Math.log(500 / 160);
    const memory = (large.megabytes - empty.megabytes) / (small.megabytes - empty.megabytes);
    const allowed = ((500 / 160) ** 2 * Math.log(500)) / Math.log(160);
    console.log(
      `from N = 160 to 500: time as N^${time.toFixed(2)}: ${verdict(time <= 3)}; memory above Node's own ${memory.toFixed(1)}-fold, N² log N is ${allowed.toFixed(1)}-fold: ${verdict(memory > 1 && memory <= allowed)}`,
    );
  },
  'square-1000'() {
    const { seconds, first, megabytes } = ours({ lattice: 'square', size: [1000], energy: 0.5, repeats: 2 });
    console.log(
      `square-1000: ${ms(seconds)} (first energy ${ms(first)}), ${megabytes.toFixed(0)} MB, limit 3000: ${verdict(megabytes <= 3000)}`,
    );
  },
};

console.log(`${cpus()[0].model}, ${backend}. CPU time of one energy on one core, the least of several.`);
console.log(
  python
    ? 'Kwant is timed in this run.'
    : 'KWANT_PYTHON is not set: the ratios compare with stated times from another machine.',
);
for (const [name, model] of Object.entries({ ...MODELS, ...(python && VARIED) }))
  if (wanted(name)) compare(name, model);
for (const [name, measure] of Object.entries(OTHERS)) if (wanted(name)) await measure();
