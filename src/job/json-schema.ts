// The JSON Schema of job files, for completion in editors. The build writes it to dist/job.schema.json.
import { z } from 'zod';
import { loadTask, taskNames } from './task.js';

export async function jobSchema(): Promise<object> {
  const forms: z.ZodType[] = [];
  for (const name of taskNames()) {
    const { task } = await loadTask({ task: name });
    for (const form of await task.forms()) forms.push(form.extend({ task: z.literal(name) }));
  }
  const schema = z.toJSONSchema(z.union(forms), {
    target: 'draft-7',
    io: 'input',
    reused: 'ref',
    unrepresentable: 'any',
  });
  return { title: 'A greenwave job', ...schema };
}
