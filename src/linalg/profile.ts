// Records the phases and kernel calls of one thread.
import { AsyncLocalStorage } from 'node:async_hooks';
import { kernelWork } from './kernel-work.js';

export interface Tally {
  kind: 'phase' | 'kernel';
  name: string;
  backend?: string;
  calls: number;
  seconds: number;
  flops: number;
  /** The dimensions of the kernel call with the largest arguments, and their bytes. */
  size: number[];
  bytes: number;
  /** Resident bytes of the whole process. */
  peakMemory: number;
}

export interface Span {
  kind: Tally['kind'];
  name: string;
  /** Milliseconds since 1970, which threads and machines share. */
  start: number;
  milliseconds: number;
  size: number[];
}

export interface Recording {
  tallies: Tally[];
  spans: Span[];
  /** Spans beyond the limit. Their calls still count. */
  dropped: number;
}

/** Shorter calls cannot touch much memory, and asking for it would cost more than they do. */
const SAMPLE_MILLISECONDS = 0.2;

const active = new AsyncLocalStorage<Recorder>();

export function addTally(tallies: Map<string, Tally>, tally: Tally): void {
  const key = `${tally.kind} ${tally.name} ${tally.backend}`;
  const sum = tallies.get(key);
  if (!sum) return void tallies.set(key, { ...tally });
  sum.calls += tally.calls;
  sum.seconds += tally.seconds;
  sum.flops += tally.flops;
  sum.peakMemory = Math.max(sum.peakMemory, tally.peakMemory);
  if (tally.bytes > sum.bytes) [sum.bytes, sum.size] = [tally.bytes, tally.size];
}

export class Recorder {
  readonly #maxSpans: number;
  readonly #tallies = new Map<string, Tally>();
  readonly #spans: Span[] = [];
  /** The phases that are open, which inherit the work of their kernels. */
  readonly #open: Tally[] = [];
  #dropped = 0;
  #resident = process.memoryUsage.rss();

  constructor(maxSpans: number) {
    this.#maxSpans = maxSpans;
  }

  /** Records `work`, and whatever it goes on to do asynchronously. */
  during<T>(work: () => T): T {
    return active.run(this, work);
  }

  kernel(name: string, backend: string, args: unknown[], call: (...args: unknown[]) => unknown): unknown {
    const bytes = args.reduce<number>((sum, value) => sum + (ArrayBuffer.isView(value) ? value.byteLength : 0), 0);
    return this.#measure({ kind: 'kernel', name, backend, bytes, ...kernelWork(name, args) }, () => call(...args));
  }

  phase<T>(name: string, work: () => T): T {
    return this.#measure({ kind: 'phase', name, bytes: 0, size: [], flops: 0 }, work);
  }

  #measure<T>(what: Omit<Tally, 'calls' | 'seconds' | 'peakMemory'>, work: () => T): T {
    const tally = { ...what, calls: 1, seconds: 0, peakMemory: 0 };
    const record = process.resourceUsage().maxRSS;
    this.#open.push(tally);
    const start = performance.now();
    try {
      return work();
    } finally {
      const milliseconds = performance.now() - start;
      this.#open.pop();
      tally.seconds = milliseconds / 1000;
      let raised = 0;
      if (milliseconds > SAMPLE_MILLISECONDS) {
        this.#resident = process.memoryUsage.rss();
        // A workspace is gone by now, and shows only where it raised the process's high-water mark.
        const { maxRSS } = process.resourceUsage();
        if (maxRSS > record) raised = 1024 * maxRSS;
      }
      tally.peakMemory = Math.max(tally.peakMemory, this.#resident, raised);
      this.#close(tally, performance.timeOrigin + start, milliseconds);
    }
  }

  #close(tally: Tally, start: number, milliseconds: number): void {
    addTally(this.#tallies, tally);
    const { kind, name, size } = tally;
    if (this.#spans.length < this.#maxSpans) this.#spans.push({ kind, name, start, milliseconds, size });
    else this.#dropped++;
    const outer = this.#open.at(-1);
    if (!outer) return;
    outer.flops += tally.flops;
    outer.peakMemory = Math.max(outer.peakMemory, tally.peakMemory);
    if (tally.bytes > outer.bytes) [outer.bytes, outer.size] = [tally.bytes, size];
  }

  get recording(): Recording {
    return { tallies: [...this.#tallies.values()], spans: this.#spans, dropped: this.#dropped };
  }
}

export function activeRecorder(): Recorder | undefined {
  return active.getStore();
}

/** Names synchronous `work` in profiles. It costs next to nothing when none is taken. */
export function phase<T>(name: string, work: () => T): T {
  const recorder = activeRecorder();
  return recorder ? recorder.phase(name, work) : work();
}
