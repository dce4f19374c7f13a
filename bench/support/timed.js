// The CPU time of a whole process on one core.
import { spawnSync } from 'node:child_process';

export function timed(cwd, ...command) {
  const env = { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1', LC_ALL: 'C', TIMEFORMAT: 'cpu %U %S' };
  const { status, stdout, stderr } = spawnSync('bash', ['-c', 'time "$@"', 'bash', ...command], {
    cwd,
    env,
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${stderr}`);
  const [, user, system] = /cpu (\S+) (\S+)/.exec(stderr);
  return { seconds: Number(user) + Number(system), stdout, stderr };
}
