// Numbers as Fortran and people write them.

/** An exponent of three digits loses its letter in Fortran's E format. */
const NUMBER = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[edq]([+-]?\d+)|(?<=\.\d+)([+-]\d{3}))?$/i;

/** NaN unless the word is one finite number. */
export function toNumber(word: string): number {
  const parts = word.length < 400 ? NUMBER.exec(word.replaceAll('\u2212', '-')) : null;
  const value = parts ? Number(`${parts[1]}e${parts[2] ?? parts[3] ?? 0}`) : Number.NaN;
  return Number.isFinite(value) ? value : Number.NaN;
}

/** The words of a line. Numbers that run together are parted at a sign. */
export function wordsOf(line: string): string[] {
  return (line.match(/\S+/g) ?? []).flatMap((word) => {
    if (!Number.isNaN(toNumber(word))) return [word];
    const parts = word.split(/(?<=[\d.])(?=[+-][\d.])/);
    return parts.some((part) => Number.isNaN(toNumber(part))) ? [word] : parts;
  });
}

/** For messages, which must stay short and must not carry a binary file's control codes to a terminal. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}...` : text);
}

export function notNumber(word: string): [reason: string, remedy: string | undefined] {
  const reason = `${quoted(word)} is not a finite number`;
  if (word.includes('**')) return [reason, 'Fortran writes stars for a number that is too wide for its column'];
  return [reason, /\d,\d/.test(word) ? 'Write decimals with a point, and part numbers by spaces' : undefined];
}
