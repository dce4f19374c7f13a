// Standard output, in few writes and at the pace of its reader.
import { writeError } from '../io/output-file.js';

const BUFFER_LENGTH = 1 << 16;
const LATEST_MILLISECONDS = 20;

export class Printer {
  /** A reader such as `head` may leave early. */
  readerLeft = false;
  #pending = '';
  #timer: NodeJS.Timeout | undefined;
  #written: Promise<void> = Promise.resolve();
  #failure: Error | undefined;

  async print(text: string): Promise<void> {
    this.#pending += text;
    if (this.#pending.length >= BUFFER_LENGTH || this.#failure) await this.flush();
    else if (text) this.#timer ??= setTimeout(() => this.#write(), LATEST_MILLISECONDS);
    await this.#written;
  }

  async flush(): Promise<void> {
    this.#write();
    await this.#written;
    if (this.#failure) throw writeError(this.#failure, 'standard output');
  }

  #write(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const text = this.#pending;
    this.#pending = '';
    if (!text || this.readerLeft || this.#failure) return;
    this.#written = new Promise((resolve) => {
      process.stdout.write(text, (error) => {
        if ((error as NodeJS.ErrnoException | undefined)?.code === 'EPIPE') this.readerLeft = true;
        else if (error && !this.readerLeft) this.#failure ??= error;
        resolve();
      });
    });
  }
}
