// Names this process in the names of its temporary files, so that those of a killed one can be told.
import { createHash } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';

function quietly(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}

/** Process numbers mean something only within one container, until the next boot. */
function machineId(): string {
  const boot = quietly(() => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8'));
  const container = quietly(() => readlinkSync('/proc/self/ns/pid'));
  return createHash('sha256').update(`${hostname()} ${boot} ${container}`).digest('hex').slice(0, 16);
}

/** On Linux, the state of a process and its start, which tells it from a later one with its number. */
function statusOf(pid: number): { state: string; start: string } {
  const fields = quietly(() => readFileSync(`/proc/${pid}/stat`, 'utf8'))
    .replace(/^.*\) /s, '')
    .split(' ');
  return { state: fields[0], start: fields[19] ?? '' };
}

/** MACHINE-PID-START */
export function processName(): string {
  return `${machineId()}-${process.pid}-${statusOf(process.pid).start}`;
}

/** Undefined where `name` is not that of a process on this machine. */
export function isAlive(name: string): boolean | undefined {
  const [, machine, pid, started] = /^(\w+)-(\d+)-(\d*)$/.exec(name) ?? [];
  if (machine !== machineId()) return undefined;
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ESRCH') return false;
  }
  const { state, start } = statusOf(Number(pid));
  return state !== 'Z' && (start === '' || start === started);
}
