// The cores and memory that this process may use.
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { dirname, join } from 'node:path';

export interface Resources {
  cores: number;
  /** Bytes. */
  memory: number;
}

/** An idle thread with the kernels loaded. */
const THREAD_BYTES = 48 << 20;
/** The rest is left to the calling thread and the system. */
const USABLE_SHARE = 0.8;

function words(path: string): string[] {
  try {
    return readFileSync(path, 'utf8').trim().split(/\s+/);
  } catch {
    return [];
  }
}

/** The limits of Linux's control groups, versions 1 and 2. Node 20 overlooks CPU quotas, and the limits of parents. */
export function containerLimits(root = '/'): Resources {
  const limits = { cores: Number.POSITIVE_INFINITY, memory: Number.POSITIVE_INFINITY };
  const lower = (name: keyof Resources, value: number): void => {
    if (value > 0) limits[name] = Math.min(limits[name], value);
  };
  for (const line of words(join(root, 'proc/self/cgroup'))) {
    const [, controllers, group] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? [];
    if (group === undefined || !/^$|\b(cpu|memory)\b/.test(controllers)) continue;
    for (let folder = group; ; folder = dirname(folder)) {
      const read = (name: string): number[] =>
        words(join(root, 'sys/fs/cgroup', controllers, folder, name)).map(Number);
      const [quota, period] = controllers
        ? [...read('cpu.cfs_quota_us'), ...read('cpu.cfs_period_us')]
        : read('cpu.max');
      lower('cores', Math.ceil(quota / period));
      lower('memory', read(controllers ? 'memory.limit_in_bytes' : 'memory.max')[0]);
      if (folder === '/') break;
    }
  }
  return limits;
}

let known: Resources | undefined;

export function resources(): Resources {
  if (!known) {
    const { cores, memory } = containerLimits();
    known = { cores: Math.min(availableParallelism(), cores), memory: Math.min(totalmem(), memory) };
  }
  return known;
}

/** How many workers fit, where each needs `bytes` for its problem. */
export function workersThatFit({ cores, memory }: Resources, bytes = 0): number {
  return Math.max(1, Math.min(cores, Math.floor((USABLE_SHARE * memory) / (THREAD_BYTES + bytes))));
}
