// Ground states on one core, beside pw.x where it is installed. Each time is the CPU time of a whole process.
import { RYDBERG } from '#dist/model/units.js';
import { compareAll, isInstalled, timedJob } from './support/espresso.js';
import { timed } from './support/timed.js';

const ROUNDS = 3;
const hasPeer = isInstalled('pw.x');

compareAll(['si', 'ch4', 'co', 'fe'], (folder, name) => {
  const [ours, theirs] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    ours.push(timedJob(folder, { task: 'ground-state', system: { file: `${name}.scf.in` } }));
    if (hasPeer) theirs.push(timed(folder, 'pw.x', '-in', `${name}.scf.in`));
  }
  const best = (runs) => Math.min(...runs.map(({ seconds }) => seconds));
  const [{ backend, results, megabytes }] = ours;
  const line = `${name.padEnd(4)} ${backend} ${best(ours).toFixed(2)} s, ${megabytes.toFixed(0)} MB`;
  if (!hasPeer) return `${line}; pw.x is not installed`;
  const gap = results[0].totalEnergy / RYDBERG - Number(/^!.*= *(\S+) Ry/m.exec(theirs[0].stdout)[1]);
  return `${line}; pw.x ${best(theirs).toFixed(2)} s; ratio ${(best(ours) / best(theirs)).toFixed(2)}; energies differ by ${gap.toExponential(0)} Ry`;
});
