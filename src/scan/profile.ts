// Gathers the recordings of all threads into a report and a trace.
import { addTally, Recorder, type Recording, type Span, type Tally } from '../linalg/profile.js';

export interface ProfileEntry {
  name: string;
  /** Of a kernel. */
  backend?: string;
  calls: number;
  /** Summed over threads. A phase includes the phases and kernels within it. */
  seconds: number;
  /** From textbook operation counts; null where there is none. */
  gflops: number | null;
  /** The dimensions of the kernel call with the largest arguments, and their bytes. */
  size: number[];
  bytes: number;
  /** The most resident bytes that the process was seen to hold. */
  peakMemory: number;
}

export interface Profile {
  /** On the clock. */
  seconds: number;
  phases: ProfileEntry[];
  kernels: ProfileEntry[];
}

/** About 30 MB of trace, which the viewers still open at once. */
const MAX_SPANS = 200_000;

export class Profiler {
  /** Of the calling thread. */
  readonly recorder: Recorder;
  readonly #tracing: boolean;
  readonly #start = performance.now();
  readonly #tallies = new Map<string, Tally>();
  readonly #spans = new Map<string, Span[]>();
  #kept = 0;
  #dropped = 0;

  constructor(tracing: boolean) {
    this.#tracing = tracing;
    this.recorder = new Recorder(this.room);
  }

  /** The spans that a worker may still send. */
  get room(): number {
    return this.#tracing ? MAX_SPANS - this.#kept : 0;
  }

  /** Records what this thread does to make `items`, and not what their consumer does. */
  watching<T>(items: AsyncIterable<T>): AsyncIterable<T> {
    const iterator = items[Symbol.asyncIterator]();
    return {
      [Symbol.asyncIterator]: () => ({
        next: () => this.recorder.during(() => iterator.next()),
        return: iterator.return?.bind(iterator),
      }),
    };
  }

  add(thread: string, { tallies, spans, dropped }: Recording): void {
    for (const tally of tallies) addTally(this.#tallies, tally);
    const list = this.#spans.get(thread) ?? [];
    const kept = spans.slice(0, this.room);
    for (const span of kept) list.push(span);
    this.#spans.set(thread, list);
    this.#kept += kept.length;
    this.#dropped += dropped + spans.length - kept.length;
  }

  report(): Profile {
    const all = new Map<string, Tally>();
    for (const tally of [...this.#tallies.values(), ...this.recorder.recording.tallies]) addTally(all, tally);
    const entries = (wanted: Tally['kind']): ProfileEntry[] =>
      [...all.values()]
        .filter(({ kind }) => kind === wanted)
        .sort((a, b) => b.seconds - a.seconds)
        .map(({ kind: _, flops, ...rest }) => ({
          ...rest,
          gflops: flops > 0 && rest.seconds > 0 ? flops / rest.seconds / 1e9 : null,
        }));
    return { seconds: (performance.now() - this.#start) / 1000, phases: entries('phase'), kernels: entries('kernel') };
  }

  /** The calls that the trace has no room for. */
  get dropped(): number {
    return this.#dropped + this.recorder.recording.dropped;
  }

  /** The text of a file in Chrome's Trace Event Format, piece by piece. */
  *trace(): Generator<string> {
    const origin = performance.timeOrigin + this.#start;
    const micro = (milliseconds: number): number => Math.round(1e6 * milliseconds) / 1e3;
    const threads: [string, Span[]][] = [['main', this.recorder.recording.spans], ...this.#spans];
    yield '{"displayTimeUnit":"ms","traceEvents":[\n';
    yield JSON.stringify({ ph: 'M', name: 'process_name', pid: 1, tid: 1, args: { name: 'greenwave' } });
    for (const [index, [thread, spans]] of threads.entries()) {
      const track = { pid: 1, tid: index + 1 };
      yield `,\n${JSON.stringify({ ph: 'M', name: 'thread_name', ...track, args: { name: thread } })}`;
      for (const { kind, name, start, milliseconds, size } of spans) {
        const times = { ts: micro(start - origin), dur: micro(milliseconds) };
        yield `,\n${JSON.stringify({ ph: 'X', cat: kind, name, ...track, ...times, args: { size } })}`;
      }
    }
    yield '\n]}\n';
  }
}
