// The JSON Schema of job files, for completion in editors. The build writes it to dist/job.schema.json.
import { z } from 'zod';
import { environment } from './hints/environment.js';
import { model } from './hints/model.js';
import { entries } from './hints/parts.js';
import { ribbon } from './hints/ribbon.js';
import { transient } from './hints/transient.js';
import { loadTask, taskNames } from './task.js';

const HINTS = { entries, environment, model, ribbon, transient };
const OPTIONS = { target: 'draft-7', io: 'input', unrepresentable: 'any' } as const;

export async function jobSchema(): Promise<object> {
  const forms: z.ZodType[] = [];
  for (const name of taskNames()) {
    const { task } = await loadTask({ task: name });
    for (const form of await task.forms()) forms.push(form.extend({ task: z.literal(name) }));
  }
  const schema = z.toJSONSchema(z.union(forms), { ...OPTIONS, reused: 'ref' });
  const hints = Object.entries(HINTS).map(([name, hint]) => {
    const { $schema: _, ...definition } = z.toJSONSchema(hint, OPTIONS);
    return [name, definition];
  });
  return {
    title: 'A greenwave job',
    ...schema,
    definitions: { ...(schema.definitions as object), ...Object.fromEntries(hints) },
  };
}
