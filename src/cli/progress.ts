import type { Progress } from '../scan/scan.js';

export interface ProgressBar {
  update(progress: Progress): void;
  stop(): void;
}

/** A bar on standard error, where that is a terminal. */
export async function progressBar(): Promise<ProgressBar | undefined> {
  if (!process.stderr.isTTY) return undefined;
  const { SingleBar, Presets } = (await import('cli-progress')).default;
  const format = '{bar} {value}/{total} points, {failed} failed, {eta_formatted} left';
  const bar = new SingleBar(
    { format, stream: process.stderr, clearOnComplete: true, linewrap: true, etaBuffer: 200 },
    Presets.shades_classic,
  );
  return {
    update({ done, failed, total }) {
      if (!bar.isActive) bar.start(total, done, { failed });
      bar.setTotal(total);
      bar.update(done, { failed });
    },
    stop: () => bar.stop(),
  };
}
