// Plain data as JSON, without loss. Checkpoints, shards and queue messages hold this form, so it never changes.
// What JSON lacks becomes { "$": tag, "v": content }. Typed arrays are little-endian.
import { GreenwaveError } from '../errors.js';

const ARRAYS = {
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
  BigInt64Array,
  BigUint64Array,
};
type ArrayName = keyof typeof ARRAYS;

const SPECIAL_NUMBERS: Record<string, number> = { '-0': -0, NaN: Number.NaN, Infinity: 1 / 0, '-Infinity': -1 / 0 };

export interface Encoding {
  bytes(bytes: Uint8Array): unknown;
  /** Where given, an object that occurs twice stays one object. */
  seen?: Map<object, number>;
}

export interface Decoding {
  /** Bytes that are aligned for any typed array. */
  bytes(content: unknown): Uint8Array;
  seen?: unknown[];
}

const TO_TEXT: Encoding = {
  bytes: ({ buffer, byteOffset, length }) => Buffer.from(buffer, byteOffset, length).toString('base64'),
};
const FROM_TEXT: Decoding = { bytes: (content) => new Uint8Array(Buffer.from(content as string, 'base64')) };

function notData(what: string): GreenwaveError {
  return new GreenwaveError('BAD_ARGUMENT', `${what} is not plain data, and cannot be stored or sent to a worker`);
}

/** A list that JSON holds as it is, such as a matrix entry, is not copied. */
function encodeList(list: unknown[], how: Encoding): unknown[] {
  let encoded = list;
  for (let i = 0; i < list.length; i++) {
    const item = encode(list[i], how);
    if (item === list[i]) continue;
    if (encoded === list) encoded = list.slice();
    encoded[i] = item;
  }
  return encoded;
}

function encodeObject(value: object, how: Encoding): unknown {
  const each = (items: Iterable<unknown>): unknown[] => Array.from(items, (item) => encode(item, how));
  if (Array.isArray(value)) return encodeList(value, how);
  if (ArrayBuffer.isView(value)) {
    const name = (value as Uint8Array)[Symbol.toStringTag];
    if (!Object.hasOwn(ARRAYS, name)) throw notData('this kind of array');
    return { $: name, v: how.bytes(new Uint8Array(value.buffer, value.byteOffset, value.byteLength)) };
  }
  if (value instanceof Set) return { $: 'Set', v: each(value) };
  if (value instanceof Map) return { $: 'Map', v: Array.from(value, each) };
  const kind = Object.prototype.toString.call(value);
  if (kind !== '[object Object]') throw notData(kind);
  const entries = Object.entries(value).map(([key, item]) => [key, encode(item, how)]);
  return Object.hasOwn(value, '$') ? { $: 'Object', v: entries } : Object.fromEntries(entries);
}

export function encode(value: unknown, how: Encoding = TO_TEXT): unknown {
  if (typeof value === 'number') {
    if (Object.is(value, -0)) return { $: 'number', v: '-0' };
    return Number.isFinite(value) ? value : { $: 'number', v: String(value) };
  }
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (value === undefined) return { $: 'undefined' };
  if (typeof value === 'bigint') return { $: 'bigint', v: String(value) };
  if (typeof value !== 'object') throw notData(`a ${typeof value}`);
  const earlier = how.seen?.get(value);
  if (earlier !== undefined) return { $: 'same', v: earlier };
  const encoded = encodeObject(value, how);
  how.seen?.set(value, how.seen.size);
  return encoded;
}

function decodeObject(json: object, how: Decoding): unknown {
  const each = (items: unknown): unknown[] => (items as unknown[]).map((item) => decode(item, how));
  const fromEntries = (entries: [string, unknown][]): object =>
    Object.fromEntries(entries.map(([key, item]) => [key, decode(item, how)]));
  if (Array.isArray(json)) return each(json);
  const { $: tag, v: content } = json as { $?: string; v: unknown };
  if (tag === undefined) return fromEntries(Object.entries(json));
  if (tag === 'Object') return fromEntries(content as [string, unknown][]);
  if (tag === 'Set') return new Set(each(content));
  if (tag === 'Map') return new Map((content as unknown[]).map(each) as [unknown, unknown][]);
  if (!Object.hasOwn(ARRAYS, tag)) throw new GreenwaveError('BAD_FILE', `stored data has the unknown type "${tag}"`);
  const Kind = ARRAYS[tag as ArrayName];
  const { buffer, byteOffset, length } = how.bytes(content);
  return new Kind(buffer as ArrayBuffer, byteOffset, length / Kind.BYTES_PER_ELEMENT);
}

export function decode(json: unknown, how: Decoding = FROM_TEXT): unknown {
  if (json === null || typeof json !== 'object') return json;
  const { $: tag, v: content } = json as { $?: string; v: string };
  if (tag === 'number') return SPECIAL_NUMBERS[content];
  if (tag === 'undefined') return undefined;
  if (tag === 'bigint') return BigInt(content);
  if (tag === 'same') return how.seen?.[Number(content)];
  const value = decodeObject(json, how);
  how.seen?.push(value);
  return value;
}

export const toText = (value: unknown): string => JSON.stringify(encode(value));
export const fromText = (text: string): unknown => decode(JSON.parse(text));
