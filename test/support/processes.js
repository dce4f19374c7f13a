// Free of ava, so that validation cards can import it.
import { spawn } from 'node:child_process';
import { resolve } from 'node:path';
import { root } from '../../scripts/sources.js';

/** Runs Node in the repository. */
export function node(args, options = {}) {
  const child = spawn(process.execPath, args, { cwd: root, ...options });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  return new Promise((done) => child.on('close', (status) => done({ status, ...output })));
}

export const greenwave = (args, options) => node([resolve(root, 'bin/greenwave.js'), ...args], options);
