import type { Profile, ProfileEntry } from '../scan/profile.js';
import { aligned } from './formats.js';

function section(title: string, entries: ProfileEntry[]): string[] {
  const rows = entries.map(({ name, backend, calls, size, bytes, seconds, gflops, peakMemory }) => [
    backend ? `${name} (${backend})` : name,
    String(calls),
    size.join('x') || (bytes > 0 ? `${bytes} B` : '-'),
    seconds.toFixed(4),
    gflops?.toPrecision(3) ?? '-',
    (peakMemory / 2 ** 20).toFixed(0),
  ]);
  return ['', ...aligned([[title, 'calls', 'largest', 'seconds', 'GFLOP/s', 'peak MiB'], ...rows])];
}

export function profileTable({ seconds, phases, kernels }: Profile): string {
  const title = `Profile of ${seconds.toFixed(3)} s; times are summed over threads`;
  return [title, ...section('phase', phases), ...section('kernel', kernels)].join('\n');
}
