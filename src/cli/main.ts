// The command line. Exit status: 0 done, 1 a fault of ours or of the machine, 2 bad input, 3 some points failed,
// 130 and 143 interrupted.
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { asGreenwaveError, blamesInput } from '../errors.js';
import type { Share } from '../job/shard.js';
import { BACKENDS } from '../linalg/backend.js';
import { keepWorkerPriority } from '../scan/thread.js';
import { version } from '../version.js';
import { info } from './info.js';
import type { MergeFlags } from './merge.js';
import { redacted, say } from './messages.js';
import type { RunFlags } from './run.js';
import { TASK_SUMMARIES } from './task-summaries.js';
import type { WorkerFlags } from './worker.js';

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('Give a whole number.');
  return Number(text);
}

function backendOption(): Option {
  return new Option('--backend <name>', 'the kernels to use (default: native where it is built)').choices(BACKENDS);
}

function share(text: string): Share {
  const [index, count] = /^\d{1,9}\/\d{1,9}$/.test(text) ? text.split('/').map(Number) : [0, 0];
  if (index < 1 || index > count) throw new InvalidArgumentError('Give i/n with i from 1 to n, such as 3/16.');
  return { index, count };
}

function workersOption(): Option {
  const help = 'the most worker threads to use (default: as many as cores and memory allow)';
  return new Option('--workers <n>', help).argParser(wholeNumber);
}

function withOutputs(command: Command): Command {
  return command
    .option('--json', 'print one JSON document in place of the table')
    .addOption(new Option('--jsonl', 'print one line of JSON for each result, as it arrives').conflicts('json'))
    .option('--out <file>', 'also write the results to a .json, .jsonl or .csv file')
    .option('--plot <file>', 'draw the results into an .svg file');
}

const GETTING_STARTED = `
To begin:
  greenwave init transmission
  greenwave run transmission.yaml --plot transmission.svg

Tasks:
${Object.entries(TASK_SUMMARIES)
  .map(([name, summary]) => `  ${name.padEnd(21)}${summary}`)
  .join('\n')}

The manual is in ${fileURLToPath(new URL('../../docs', import.meta.url))}`;

function program(): Command {
  const command = new Command('greenwave')
    .description('Quantum transport, transients and spectra of small structures')
    .version(version)
    .configureOutput({ writeErr: (text) => process.stderr.write(redacted(text)) })
    .showHelpAfterError('"greenwave --help" lists the commands and tasks.')
    .addHelpText('after', GETTING_STARTED)
    .exitOverride();
  command
    .command('init')
    .description('write a commented job that runs, with its input files, into this folder')
    .argument('<task>', 'one of the tasks of "greenwave --help"')
    .argument('[method]', 'where the task has several')
    .action(async (task: string, method?: string) => (await import('./init.js')).init(task, method));
  withOutputs(command.command('run'))
    .description('run a job file')
    .argument('<job>', 'a JSON or YAML file; paths in it count from its folder')
    .addOption(workersOption())
    .addOption(backendOption())
    .option('--checkpoint <file>', 'keep finished points in this file, and resume from it')
    .addOption(new Option('--queue <url>', 'compute on the workers of this Redis').conflicts('workers'))
    .addOption(
      new Option('--shard <i/n>', 'compute share i of n, from 1, for "greenwave merge"')
        .argParser(share)
        .conflicts(['plot', 'jsonl']),
    )
    .option('--profile', 'report calls, sizes, time, GFLOP/s and peak memory of each phase and kernel')
    .option('--trace <file>', "write a trace for Perfetto's or Chrome's viewer")
    .action(async (job: string, flags: RunFlags) => {
      process.exitCode = await (await import('./run.js')).run(job, flags);
    });
  withOutputs(command.command('merge'))
    .description('join the shards of a job into its results')
    .argument('<shards...>', 'the files that "greenwave run --shard" wrote, in any order')
    .option('--job <file>', 'the job file, if it has moved since the shards ran')
    .action(async (shards: string[], flags: MergeFlags) => {
      process.exitCode = await (await import('./merge.js')).merge(shards, flags);
    });
  command
    .command('worker')
    .description('compute the points of any job on a queue, until stopped')
    .requiredOption('--queue <url>', 'redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE]')
    .addOption(workersOption())
    .action(async (flags: WorkerFlags) => (await import('./worker.js')).worker(flags));
  command
    .command('info')
    .description('say which back end runs, why, and how to get the other')
    .option('--json', 'print JSON')
    .addOption(backendOption())
    .action(info);
  return command;
}

export async function main(argv: string[]): Promise<void> {
  // Each write hears of its own failure; without a listener, a reader that leaves would end the process.
  process.stdout.on('error', () => {});
  keepWorkerPriority();
  try {
    await program().parseAsync(argv);
  } catch (thrown) {
    if (thrown instanceof CommanderError) {
      process.exitCode = thrown.exitCode === 0 ? 0 : 2;
      return;
    }
    const error = asGreenwaveError(thrown);
    say(`greenwave: ${error.message} [${error.code}]`);
    if (error.code === 'INTERNAL') say(inspect(error.cause));
    process.exitCode = blamesInput(error) ? 2 : 1;
  }
}
