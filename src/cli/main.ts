// The command line. Exit status: 0 done, 1 a fault of ours or of the machine, 2 bad input, 3 some points failed.
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { asGreenwaveError, blamesInput } from '../errors.js';
import { BACKENDS } from '../linalg/backend.js';
import { version } from '../version.js';
import { info } from './info.js';
import type { RunFlags } from './run.js';

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('Give a whole number.');
  return Number(text);
}

function backendOption(): Option {
  return new Option('--backend <name>', 'the kernels to use (default: native where it is built)').choices(BACKENDS);
}

function program(): Command {
  const command = new Command('greenwave')
    .description('Quantum transport in small structures')
    .version(version)
    .exitOverride();
  command
    .command('run')
    .description('run a job file')
    .argument('<job>', 'a JSON or YAML file; paths in it count from its folder')
    .option('--json', 'print one JSON document in place of the table')
    .option('--out <file>', 'also write the results to a .json or .csv file')
    .option('--workers <n>', 'the most worker threads to use (default: one for each core)', wholeNumber)
    .addOption(backendOption())
    .action(async (job: string, flags: RunFlags) => {
      process.exitCode = await (await import('./run.js')).run(job, flags);
    });
  command
    .command('info')
    .description('say which back end runs, why, and how to get the other')
    .option('--json', 'print JSON')
    .addOption(backendOption())
    .action(info);
  return command;
}

export async function main(argv: string[]): Promise<void> {
  // A reader such as `head` may leave early.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));
  try {
    await program().parseAsync(argv);
  } catch (thrown) {
    if (thrown instanceof CommanderError) {
      process.exitCode = thrown.exitCode === 0 ? 0 : 2;
      return;
    }
    const error = asGreenwaveError(thrown);
    console.error(`greenwave: ${error.message} [${error.code}]`);
    if (error.code === 'INTERNAL') console.error(error.cause);
    process.exitCode = blamesInput(error) ? 2 : 1;
  }
}
