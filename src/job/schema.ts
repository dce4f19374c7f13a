// Building blocks of job schemas, and their errors in our own form.
import { z } from 'zod';
import { GreenwaveError } from '../errors.js';
import { describeValue, suggestion } from '../options.js';

/** An object that refuses unknown fields, and suggests the nearest known one. `misplaced` has advice for some instead. */
export function fields<Shape extends z.ZodRawShape>(
  shape: Shape,
  misplaced: Record<string, string> = {},
): z.ZodObject<z.core.util.Writeable<Shape>, z.core.$strict> {
  const advice = (key: string): string =>
    Object.hasOwn(misplaced, key) ? misplaced[key] : suggestion(key, Object.keys(shape));
  return z.strictObject(shape, {
    error: (issue) => (issue.code === 'unrecognized_keys' ? advice(issue.keys[0]) : undefined),
  });
}

export const axis = z.union(
  [z.array(z.number()).min(1), fields({ from: z.number(), to: z.number(), count: z.int().min(1) })],
  {
    error: 'a list of numbers, or { from, to, count }',
  },
);

/** Tells editors the type of a value that the library checks itself. `path` leads into the definitions of hints/. */
export function hinted<Schema extends z.ZodType>(schema: Schema, ...path: string[]): Schema {
  return schema.meta({ allOf: [{ $ref: `#/definitions/${path.join('/properties/')}` }] });
}

/** Fields that the library checks, with the same messages for programs and for jobs. */
export function checkedLater(hint: string, names: readonly string[]): z.ZodRawShape {
  return Object.fromEntries(names.map((name) => [name, hinted(z.unknown(), hint, name).optional()]));
}

export const anyObject = z.record(z.string(), z.unknown());

/** The model checks the entries, far faster than a schema could. */
export const matrix = z.union([z.string(), hinted(z.array(z.unknown()), 'entries')], {
  error: 'a list of [row, column, re, im], or the path of a Matrix Market file',
});

type Issue = z.core.$ZodIssue;

const TYPE_NAMES: Record<string, string> = {
  array: 'a list',
  object: 'an object',
  int: 'a whole number',
  number: 'a finite number',
  string: 'text',
  boolean: 'true or false',
};

function distanceOf(issues: Issue[]): number {
  const wrongKind = issues.some(
    (issue) => issue.path.length === 0 && issue.code !== 'unrecognized_keys' && issue.code !== 'too_small',
  );
  const foreign = issues.reduce(
    (sum, issue) => sum + (issue.code === 'unrecognized_keys' && issue.path.length === 0 ? issue.keys.length : 0),
    0,
  );
  // A form that knows a field like the misspelt one is nearer than one that does not.
  const hint = issues.some(({ path, message }) => path.length === 0 && message.startsWith('Did you mean')) ? 0.5 : 0;
  return wrongKind ? Number.POSITIVE_INFINITY : foreign - hint + Math.min(issues.length, 9) / 10;
}

/** A misspelt field also causes a missing one, so it goes first. Of a union, the nearest form speaks. */
function mainIssue(issues: Issue[]): Issue {
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  if (issue.code !== 'invalid_union' || issue.errors.length === 0) return issue;
  const nearest = issue.errors.reduce((best, form) => (distanceOf(form) < distanceOf(best) ? form : best));
  if (!Number.isFinite(distanceOf(nearest))) return issue;
  const inner = mainIssue(nearest);
  return { ...inner, path: [...issue.path, ...inner.path] };
}

function errorOf(issue: Issue, job: unknown): GreenwaveError {
  const pathOf = (keys: PropertyKey[]): string =>
    keys.map((key, i) => (typeof key === 'number' ? `[${key}]` : `${i > 0 ? '.' : ''}${String(key)}`)).join('');
  if (issue.code === 'unrecognized_keys') {
    return new GreenwaveError('UNKNOWN_FIELD', `unknown field "${issue.keys[0]}"`, {
      place: pathOf([...issue.path, issue.keys[0]]),
      remedy: issue.message,
    });
  }
  const value = issue.path.reduce((part, key) => (part as Record<PropertyKey, unknown> | undefined)?.[key], job);
  const refuse = (reason: string, remedy?: string): GreenwaveError =>
    new GreenwaveError('BAD_JOB', reason, { place: pathOf(issue.path), remedy });
  const expected = (what: string): GreenwaveError =>
    value === undefined
      ? refuse('this field is missing', `Give ${what}`)
      : refuse(`expected ${what}, not ${describeValue(value)}`);
  switch (issue.code) {
    case 'invalid_type':
      return expected(TYPE_NAMES[issue.expected] ?? issue.expected);
    case 'invalid_union':
      return expected(issue.message === 'Invalid input' ? 'another form' : issue.message);
    case 'invalid_value':
      return value === undefined
        ? expected(`one of ${issue.values.join(', ')}`)
        : refuse(`${describeValue(value)} is not a choice`, suggestion(String(value), issue.values.map(String)));
    case 'too_small':
      return Array.isArray(value)
        ? refuse(
            `the list is too short`,
            issue.message.startsWith('Give') ? issue.message : `Give at least ${issue.minimum}`,
          )
        : refuse(
            `${describeValue(value)} is too small`,
            `Give ${issue.inclusive ? 'at least' : 'more than'} ${issue.minimum}`,
          );
    default:
      return refuse(issue.message);
  }
}

export function parseWith<T>(schema: z.ZodType<T>, job: unknown): T {
  const result = schema.safeParse(job);
  if (result.success) return result.data;
  throw errorOf(mainIssue(result.error.issues), job);
}
