import { readFileSync, writeFileSync } from 'node:fs';
import test from 'ava';
import { runJob } from 'greenwave';
import { pwInput, runInput } from '../support/espresso.js';
import { near, scratch } from '../support/helpers.js';

const hydrogen = (system = '', rest = {}) =>
  pwInput({
    system: `ibrav=1, celldm(1)=10, ecutwfc=4 ${system}`,
    species: { H: 'gth-lda' },
    atoms: [
      ['H', 0, 0, 0],
      ['H', 1.5, 0, 0],
    ],
    ...rest,
  });
const job = {
  task: 'polarizability',
  method: 'real-time',
  frequencies: [0, 8],
  broadening: 3,
  window: 'gaussian',
  directions: ['x'],
  timeStep: 0.016,
};

test.serial('a run resumes from its checkpoint, and two equal spins respond like none', async (t) => {
  const path = scratch(t, { 'pw.in': hydrogen() });
  const progress = [];
  const run = () =>
    runJob(
      { ...job, system: { file: 'pw.in' } },
      { folder: path(), workers: 0, checkpoint: path('ck'), onProgress: (step) => progress.push(step) },
    );
  const first = await run();
  const { alpha } = first.results[1];
  t.deepEqual(
    alpha.map((row) => row.map((entry) => entry !== null)),
    new Array(3).fill([true, false, false]),
  );
  t.true(alpha[0][0][0] > first.results[0].alpha[0][0][0] && alpha[0][0][1] > 0);
  t.deepEqual(progress.at(-1), { done: 51, failed: 0, total: 51 });
  const bytes = readFileSync(path('ck'));
  writeFileSync(path('ck'), bytes.subarray(0, Math.floor(0.7 * bytes.length)));
  const second = await run();
  t.true(second.resumed > 5 && second.resumed < 17);
  t.deepEqual(second.results, first.results);
  const polarised = await runInput(hydrogen(', nspin=2, tot_magnetization=0'), job);
  near(t, polarised[1].alpha[0][0], alpha[0][0], 1e-3);
});

const packet = { task: 'wave-packet', axis: 0, centre: 1.2, width: 0.3, detector: 2.5 };
const dense = hydrogen(', celldm(1)=3');

for (const [text, fields, message] of [
  [hydrogen('', { kpoints: 'automatic\n2 1 1 0 0 0' }), job, /k-points/],
  [dense, job, /dipole is not defined/],
  [hydrogen(), { ...job, directions: ['x', 'x'] }, /directions/],
  [hydrogen(), { ...job, directions: ['x', 'y', [1, 1, 0]] }, /independent/],
  [hydrogen(), { ...job, duration: 0.1 }, /duration: .*damped/],
  [hydrogen(), { ...job, timeStep: 0.5 }, /timeStep: .*too long/],
  [hydrogen(), { ...packet, centre: 0.5 }, /centre: /],
  [hydrogen(), { ...packet, detector: 5 }, /detector: /],
  [hydrogen(), { ...packet, band: 0 }, /not a twofold level/],
]) {
  test.serial(`refuses ${message.source}`, (t) => t.throwsAsync(runInput(text, fields), { message }));
}
