// Ctrl-C, and the SIGTERM of a scheduler or container.
import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** A thread inside a native kernel would keep the process alive until that returns. */
const LINGER_MILLISECONDS = 500;

export interface Interrupt {
  /** The exit status, once a signal has come. */
  readonly status: number | undefined;
  /** Call it when all is saved. After a signal, it sees that the process ends. */
  finish(): void;
}

/** The first signal aborts; a second one ends the process at once. */
export function catchInterrupt(controller: AbortController): Interrupt {
  let caught: (typeof SIGNALS)[number] | undefined;
  const unlisten = (): void => {
    for (const name of SIGNALS) process.off(name, handle);
  };
  function handle(name: (typeof SIGNALS)[number]): void {
    caught = name;
    unlisten();
    controller.abort();
  }
  for (const name of SIGNALS) process.on(name, handle);
  return {
    get status() {
      return caught && 128 + constants.signals[caught];
    },
    finish() {
      unlisten();
      if (caught) setTimeout(() => process.kill(process.pid, caught), LINGER_MILLISECONDS).unref();
    },
  };
}
