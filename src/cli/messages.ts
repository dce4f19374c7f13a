// Standard error. Everything passes through here, because a mistyped flag can put a URL into any message.

export function redacted(text: string): string {
  return text.replace(/(\brediss?:\/*|\w:\/\/)(?:[^\n]*:[^\n]*|\S*)@/gi, '$1***@');
}

export function say(text: string): void {
  console.error(redacted(text));
}

export function warn(message: string): void {
  say(`warning: ${message}`);
}
