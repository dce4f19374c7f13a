// Sends rows to standard output and to the files that the flags name.
import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { GreenwaveError, hasCode } from '../errors.js';
import { OutputFile } from '../io/output-file.js';
import { renderPlot } from '../io/plot/render.js';
import type { Header } from '../job/open.js';
import type { Summary } from '../job/run.js';
import type { Plan, Row } from '../job/task.js';
import { unlessAborted } from '../scan/executor.js';
import { type Format, formatOf, json, jsonLines, table, type Writer } from './formats.js';
import { say } from './messages.js';
import { Printer } from './printer.js';

export interface OutputFlags {
  json?: boolean;
  jsonl?: boolean;
  out?: string;
  plot?: string;
}

export interface Source {
  header: Header;
  plan: Pick<Plan, 'columns' | 'plot'>;
  rows: AsyncIterable<Row>;
  summary(): Summary;
  /** Those of a shard, where the flags do not decide. */
  formats?: { shown: Format; stored: Format };
  signal: AbortSignal;
  /** Called before the last text is printed. */
  onEnd(): void;
}

const FAILURES_SHOWN = 5;
/** After Ctrl-C, the longest wait for the reader of standard output. */
const LAST_WORDS_MILLISECONDS = 500;

function openPlot(path: string, { header, plan }: Source): OutputFile {
  if (!plan.plot) {
    throw new GreenwaveError('UNSUPPORTED', `this ${header.task} job has no plot`, {
      place: '--plot',
      remedy: 'Leave the flag out; --out FILE.csv gives the numbers to plot elsewhere',
    });
  }
  if (extname(path).toLowerCase() === '.svg') return new OutputFile(path);
  throw new GreenwaveError('BAD_ARGUMENT', `plots are SVG, and "${path}" is not named so`, {
    place: '--plot',
    remedy: 'End the name in .svg',
  });
}

/** results.csv becomes results.partial.csv, or results.partial-2.csv where that is taken. */
function partialPath(path: string): string {
  const extension = extname(path);
  for (let copy = 1; ; copy++) {
    const name = `${path.slice(0, path.length - extension.length)}.partial${copy > 1 ? `-${copy}` : ''}${extension}`;
    if (!existsSync(name)) return name;
  }
}

export class Report {
  readonly #source: Source;
  readonly #flags: OutputFlags & { checkpoint?: string };
  readonly #printer = new Printer();
  readonly #shown: Writer;
  readonly #stored: Writer | undefined;
  readonly #file: OutputFile | undefined;
  readonly #plot: OutputFile | undefined;
  /** Only a plot needs all rows at once. */
  readonly #kept: Row[] = [];
  readonly #failures = new Set<string>();
  #rows = 0;
  #failed = 0;
  #ended = false;

  /** Opens the files, so that a bad path is found before the work starts. */
  constructor(source: Source, flags: OutputFlags & { checkpoint?: string }) {
    const { header, plan, formats } = source;
    this.#source = source;
    this.#flags = flags;
    this.#shown = (flags.json ? json : flags.jsonl ? jsonLines : (formats?.shown ?? table))(header, plan.columns);
    try {
      if (flags.plot !== undefined) this.#plot = openPlot(flags.plot, source);
      if (flags.out === undefined) return;
      this.#stored = (formats?.stored ?? formatOf(flags.out))(header, plan.columns);
      this.#file = new OutputFile(flags.out);
      this.#file.write(this.#stored.start);
    } catch (error) {
      this.#discard();
      throw error;
    }
  }

  /** Returns the exit status. */
  async write(): Promise<number> {
    const { rows, signal, summary, plan, onEnd } = this.#source;
    try {
      for await (const row of rows) {
        await unlessAborted(this.#printer.print(this.#take(row)), signal);
        if (this.#printer.readerLeft && !this.#file && !this.#plot) return 0;
      }
      onEnd();
      const last = summary();
      this.#commit(last);
      await unlessAborted(this.#printLast(last), signal);
      if (this.#failed > 0) say([`${this.#failed} of ${this.#rows} points failed:`, ...this.#failures].join('\n  '));
      // Last, so that a plot that cannot be drawn costs no results.
      if (this.#plot && plan.plot) this.#plot.write(await renderPlot(plan.plot(this.#kept)));
      this.#plot?.commit();
      return this.#failed > 0 ? 3 : 0;
    } catch (error) {
      onEnd();
      if (!signal.aborted || !hasCode(error, 'ABORTED')) throw error;
      await this.#keepFinished();
      return 1;
    } finally {
      this.#discard();
    }
  }

  /** Gives the text to print. The start waits for the first row, so that a refused job prints nothing. */
  #take(row: Row): string {
    if (row.error) this.#failed++;
    if (row.error && this.#failures.size < FAILURES_SHOWN)
      this.#failures.add(`${row.error.code}: ${row.error.message}`);
    if (this.#stored) this.#file?.write(this.#stored.row(row));
    if (this.#plot) this.#kept.push(row);
    return (this.#rows++ === 0 ? this.#shown.start : '') + this.#shown.row(row);
  }

  #commit(summary: object, target?: string): void {
    this.#ended = true;
    if (this.#stored) this.#file?.write(this.#stored.end(summary));
    this.#file?.commit(target);
  }

  async #printLast(summary: object): Promise<void> {
    await this.#printer.print((this.#rows === 0 ? this.#shown.start : '') + this.#shown.end(summary));
    await this.#printer.flush();
  }

  async #keepFinished(): Promise<void> {
    if (this.#ended) return;
    const { out, checkpoint } = this.#flags;
    const summary = { ...this.#source.summary(), interrupted: true };
    const notes = [`Interrupted after ${this.#rows} results.`];
    if (checkpoint !== undefined) notes.push(`The same command resumes from ${checkpoint}.`);
    else if (out !== undefined && this.#rows > 0) {
      // The name that was asked for only ever holds a whole result.
      const partial = this.#file?.atomic ? partialPath(out) : out;
      this.#commit(summary, partial);
      notes.push(`They are in ${partial}.`);
    }
    await unlessAborted(this.#printLast(summary), AbortSignal.timeout(LAST_WORDS_MILLISECONDS)).catch(() => {});
    say(notes.join(' '));
  }

  #discard(): void {
    this.#file?.discard();
    this.#plot?.discard();
  }
}
