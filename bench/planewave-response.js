// Linear response on one core, beside Quantum ESPRESSO where it is installed. Each time is the CPU time of all the
// processes from the input to the spectrum, and each chain has the length that the peer's input gives it.
import { RYDBERG } from '#dist/model/units.js';
import { compareAll, isInstalled, timedJob } from './support/espresso.js';
import { timed } from './support/timed.js';

const absorption = (name, direction, steps) => ({
  job: {
    task: 'polarizability',
    method: 'liouville-lanczos',
    system: { file: `${name}.scf.in` },
    directions: [direction],
    frequencies: { from: 0, to: (name === 'ch4' ? 2 : 0.7) * RYDBERG, count: 2001 },
    broadening: 0.02 * RYDBERG,
    steps,
  },
  peers: {
    'pw.x': `${name}.scf.in`,
    'turbo_lanczos.x': `${name}.lanczos.in`,
    'turbo_spectrum.x': `${name}.spectrum.in`,
  },
});

const CASES = {
  ch4: absorption('ch4', 'x', 3000),
  co: absorption('co', 'z', 600),
  // ph.x gives the whole tensor, which in silicon is this one number.
  si: {
    job: { task: 'dielectric', method: 'sternheimer', system: { file: 'si.scf.in' }, frequencies: [0] },
    peers: { 'pw.x': 'si.scf.in', 'ph.x': 'si.ph.in' },
  },
  'si-eels': {
    job: {
      task: 'dielectric',
      method: 'liouville-lanczos',
      system: { file: 'si.scf-occ.in' },
      kernel: 'rpa',
      q: [-0.057725, 0, -0.057725],
      frequencies: { from: 0, to: 60, count: 1201 },
      broadening: 0.6,
      steps: 1000,
    },
    peers: { 'pw.x': 'si.scf-occ.in', 'turbo_eels.x': 'si.eels.in', 'turbo_spectrum.x': 'si.eels-spectrum.in' },
  },
};

compareAll([...Object.keys(CASES), 'memory'], (folder, name) => {
  if (name === 'memory') {
    const peaks = [400, 4000].map((steps) => timedJob(folder, { ...CASES.ch4.job, steps }).megabytes.toFixed(0));
    return `memory of ch4: ${peaks[0]} MB with 400 steps, ${peaks[1]} MB with 4000`;
  }
  const { job, peers } = CASES[name];
  const { seconds, megabytes, backend, results } = timedJob(folder, job);
  const change = results[0].change === undefined ? '' : `, still changing by ${results[0].change.toPrecision(1)}`;
  const line = `${name.padEnd(7)} ${backend} ${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB${change}`;
  if (!Object.keys(peers).every(isInstalled)) return `${line}; Quantum ESPRESSO is not installed`;
  const theirs = Object.entries(peers).map(([program, input]) => [
    program,
    timed(folder, program, '-in', input).seconds,
  ]);
  const total = theirs.reduce((sum, [, time]) => sum + time, 0);
  return `${line}; ${theirs.map(([program, time]) => `${program} ${time.toFixed(1)} s`).join(', ')}; ratio ${(seconds / total).toFixed(2)}`;
});
