// The URL of a queue. Nothing here lets its password into a message.
import { GreenwaveError, messageOf } from '../../errors.js';

export interface Address {
  /** For ioredis. */
  options: { host: string; port: number; db: number; username?: string; password?: string; tls?: object };
  /** The URL without user and password. */
  label: string;
}

function badUrl(reason: string): GreenwaveError {
  return new GreenwaveError('BAD_ARGUMENT', reason, {
    place: 'queue',
    remedy: 'Write redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE], or rediss:// for TLS; percent-encode the password',
  });
}

export function parseAddress(text: string): Address {
  if (typeof text !== 'string' || !URL.canParse(text)) throw badUrl('this is not a URL');
  const url = new URL(text);
  if (!['redis:', 'rediss:'].includes(url.protocol) || !url.hostname) throw badUrl('this is not the URL of a Redis');
  // A raw / ? or # in a password would push the rest of it here.
  if (!/^\/?\d*$/.test(url.pathname) || url.search || url.hash) throw badUrl('only a number may follow the host');
  const [port, db] = [Number(url.port || 6379), Number(url.pathname.slice(1))];
  let [username, password] = ['', ''];
  try {
    [username, password] = [url.username, url.password].map(decodeURIComponent);
  } catch {
    throw badUrl('a % in the password or user must be written %25');
  }
  return {
    options: {
      host: url.hostname.replace(/^\[|\]$/g, ''),
      port,
      db,
      username: username || undefined,
      password: password || process.env.GREENWAVE_QUEUE_PASSWORD || undefined,
      tls: url.protocol === 'rediss:' ? {} : undefined,
    },
    label: `${url.protocol}//${url.hostname}:${port}${db > 0 ? `/${db}` : ''}`,
  };
}

/** A server may echo the arguments of a command that it refuses. */
export function safeMessage({ options }: Address, error: unknown): string {
  const message = messageOf(error) || ((error as NodeJS.ErrnoException).code ?? 'no reason is known');
  const safe = options.password ? message.replaceAll(options.password, '***') : message;
  return safe.split('\n')[0].replace(/\.$/, '');
}

/** It has no `cause`, because the errors of ioredis carry the arguments of AUTH. */
export function unavailable(address: Address, error: unknown): GreenwaveError {
  return new GreenwaveError('QUEUE_UNAVAILABLE', `Redis cannot be used (${safeMessage(address, error)})`, {
    place: address.label,
    remedy: 'Check that it runs and has memory left, and check the host, port and password',
  });
}
