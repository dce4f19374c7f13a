// A queue worker that knows the probe, and whose batches go to others soon after its death.
import { serve } from '#dist/scan/queue/serve.js';
import { probe } from './probe.js';

await serve({ url: process.argv[2], workers: 1, log: console.error, leaseSeconds: 1, evaluators: [probe] });
