// greenwave worker
import { once } from 'node:events';
import { requireInteger } from '../options.js';
import { serve } from '../scan/queue/serve.js';
import { catchInterrupt } from './interrupt.js';
import { say } from './messages.js';

export interface WorkerFlags {
  queue: string;
  workers?: number;
}

export async function worker({ queue, workers }: WorkerFlags): Promise<void> {
  if (workers !== undefined) requireInteger(workers, '--workers', 1);
  const server = await serve({ url: queue, workers, log: (message) => say(`greenwave worker: ${message}`) });
  const stop = new AbortController();
  const interrupt = catchInterrupt(stop);
  await once(stop.signal, 'abort');
  await server.close();
  interrupt.finish();
}
