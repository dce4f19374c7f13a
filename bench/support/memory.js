import { existsSync, readFileSync } from 'node:fs';

const STATUS = '/proc/self/status';

/** The peak of this process alone. On Linux `maxRSS` starts from that of the parent. */
export function peakMegabytes() {
  const own = existsSync(STATUS) && /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8'));
  return (own ? Number(own[1]) : process.resourceUsage().maxRSS) / 1024;
}
