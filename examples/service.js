// An HTTP service that streams scans as JSON Lines, all on one pool.
//   node examples/service.js 8080
//   curl 'http://127.0.0.1:8080/transmission?level=0.5&count=1000'
import { createServer } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { createPool, GreenwaveError, scanTransmission } from 'greenwave';

const MAX_COUNT = 10_000_000;
const pool = createPool();

/** One site at the energy `level` in a chain. */
function impurity(level) {
  const lead = { size: 1, h0: [], h1: [[0, 0, -1, 0]], coupling: [[0, 0, -1, 0]] };
  return { device: { size: 1, h: [[0, 0, level, 0]] }, leads: [lead, lead] };
}

async function* lines(results) {
  for await (const result of results) yield `${JSON.stringify(result)}\n`;
}

async function respond(request, response) {
  const { pathname, searchParams } = new URL(request.url, 'http://localhost');
  if (pathname !== '/transmission') return response.writeHead(404).end();
  const count = Number(searchParams.get('count') ?? 100);
  if (count > MAX_COUNT) return response.writeHead(400).end(`count is at most ${MAX_COUNT}\n`);
  // A client that leaves aborts its scan.
  const left = new AbortController();
  response.on('close', () => left.abort());
  // Bad input throws here, before the status is sent.
  const results = scanTransmission({
    system: impurity(Number(searchParams.get('level') ?? 0.5)),
    energies: { from: -1.9, to: 1.9, count },
    pool,
    signal: left.signal,
  });
  response.writeHead(200, { 'content-type': 'application/jsonl' });
  // A slow client slows its own scan, and no other.
  await pipeline(lines(results), response);
}

const server = createServer((request, response) =>
  respond(request, response).catch((error) => {
    if (response.headersSent) response.destroy();
    else response.writeHead(error instanceof GreenwaveError ? 400 : 500).end(`${error.message}\n`);
  }),
);
server.listen(Number(process.argv[2] ?? 8080), '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${server.address().port}`),
);

process.once('SIGTERM', () => {
  server.close();
  server.closeAllConnections();
  void pool.close();
});
