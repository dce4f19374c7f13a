// The files here give editors the types of fields that the library checks itself. No run reads them.
import { z } from 'zod';

/** An object with every field of `Input` and no other, so that the compiler keeps a hint in step with its type. */
export function hintOf<Input>(shape: Record<keyof Input, z.ZodType>): z.ZodObject {
  return z.strictObject(shape as z.ZodRawShape).partial();
}

export const oneOrList = (item: z.ZodType): z.ZodType => z.union([item, z.array(item)]);
export const pairOf = (item: z.ZodType): z.ZodType => z.array(item).length(2);
export const oneOf = (...shapes: z.ZodRawShape[]): z.ZodType => z.union(shapes.map((shape) => z.strictObject(shape)));

export const index = z.int().min(0);
export const numbers = z.array(z.number());
export const constant = z.union([z.number(), z.string()]).describe('A number, or a formula of the parameters');
export const constants = z.array(constant);
export const scalar = z
  .union([z.number(), z.string(), z.boolean()])
  .describe('A number, or a formula of the coordinates and parameters');
export const parameters = z.record(z.string(), z.number()).describe('Names for formulas, with their values');
export const entries = z.array(numbers.min(3).max(4)).describe('[row, column, re, im], with indices from 0');
