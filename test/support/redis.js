// A real Redis on loopback, with a password and an append-only file.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';

export const hasRedis = spawnSync('redis-server', ['--version']).status === 0;
export const PASSWORD = 'open/Sesame@42';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((done) => server.close(done));
  return port;
}

export const urlAt = (port, password = PASSWORD) => `redis://:${encodeURIComponent(password)}@127.0.0.1:${port}`;

export async function startRedis() {
  const [port, dir] = [await freePort(), mkdtempSync(join(tmpdir(), 'greenwave-redis-'))];
  const settings = { bind: '127.0.0.1', port, dir, requirepass: PASSWORD, appendonly: 'yes', save: '' };
  const args = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]);
  let server;
  let exited;
  const redis = {
    port,
    url: urlAt(port),
    client: new Redis({ host: '127.0.0.1', port, password: PASSWORD, lazyConnect: true }).on('error', () => {}),
    start() {
      server = spawn('redis-server', args, { stdio: ['ignore', 'pipe', 'inherit'] });
      exited = once(server, 'exit');
      let log = '';
      return new Promise((ready, fail) => {
        server.stdout.on('data', (text) => {
          log += text;
          if (log.includes('Ready to accept connections')) ready();
        });
        exited.then(() => fail(new Error(log)));
      });
    },
    async kill() {
      server.kill('SIGKILL');
      await exited;
    },
    async stop() {
      redis.client.disconnect();
      await redis.kill();
      rmSync(dir, { recursive: true, force: true });
    },
  };
  await redis.start();
  return redis;
}
