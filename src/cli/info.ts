// greenwave info
import { type BackendName, backendInfo } from '../linalg/backend.js';
import { resources, workersThatFit } from '../scan/resources.js';
import { version } from '../version.js';

export function info(flags: { json?: boolean; backend?: BackendName }): void {
  const facts = {
    version,
    node: process.version,
    ...resources(),
    workers: workersThatFit(resources()),
    ...backendInfo({ backend: flags.backend }),
  };
  const lines = [
    `greenwave ${version} on Node ${facts.node}, ${facts.cores} cores, ${(facts.memory / 2 ** 30).toFixed(1)} GiB`,
    `Back end: ${facts.backend}, because ${facts.reason}.`,
    `BLAS: ${facts.blas}.`,
    `For ${facts.backend === 'native' ? 'wasm' : 'native'}: ${facts.alternative}.`,
  ];
  console.log(flags.json ? JSON.stringify(facts) : lines.join('\n'));
}
