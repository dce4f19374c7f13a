// greenwave init: copies a commented job from examples/tasks/, with the files that it reads.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { GreenwaveError } from '../errors.js';
import { readDocument } from '../io/document.js';
import { writeWhole } from '../io/output-file.js';
import { openJob } from '../job/open.js';
import { parseWith } from '../job/schema.js';
import { taskNames } from '../job/task.js';

const STARTERS = fileURLToPath(new URL('../../examples/tasks/', import.meta.url));
const SCHEMA = new URL('../job.schema.json', import.meta.url);

/** A starter is TASK.yaml, or TASK.VARIANT.yaml. The first also goes by its method. */
async function starterOf(task: string, variant: string | undefined): Promise<string> {
  parseWith(z.object({ task: z.enum(taskNames()) }), { task });
  const files = readdirSync(STARTERS).filter((name) => name.startsWith(`${task}.`) && name.endsWith('.yaml'));
  const usual = files.includes(`${task}.yaml`) ? `${task}.yaml` : files[0];
  if (variant === undefined) return usual;
  const { method } = (await readDocument(join(STARTERS, usual))) as { method?: string };
  const byVariant = new Map(files.map((name) => [name.slice(task.length + 1, -'.yaml'.length) || method, name]));
  const names = [...byVariant.keys()].filter((name) => name !== undefined);
  if (names.length === 0)
    throw new GreenwaveError('BAD_ARGUMENT', `${task} has only one starter`, { remedy: `Leave ${variant} out` });
  return byVariant.get(parseWith(z.object({ method: z.enum(names) }), { method: variant }).method) as string;
}

export async function init(task: string, variant: string | undefined): Promise<void> {
  const starter = join(STARTERS, await starterOf(task, variant));
  const { content } = await openJob(starter, {});
  const inputs = [...content.files].filter(
    (path) => path.startsWith(STARTERS) && existsSync(path) && basename(path).includes('.'),
  );
  const copies = [starter, ...inputs].map((path) => {
    const text = readFileSync(path, 'utf8');
    return {
      name: basename(path),
      text: path === starter ? `# yaml-language-server: $schema=${SCHEMA}\n${text}` : text,
    };
  });
  const taken = copies.find(({ name, text }) => existsSync(name) && readFileSync(name, 'utf8') !== text);
  if (taken)
    throw new GreenwaveError('BAD_ARGUMENT', 'this file exists, and nothing was written', {
      place: taken.name,
      remedy: 'Move it away, or go to another folder',
    });
  for (const { name, text } of copies) writeWhole(name, (file) => file.write(text));
  console.log(
    `Wrote ${copies.map(({ name }) => name).join(', ')}. Run it with:\n\n    greenwave run ${copies[0].name}\n`,
  );
}
