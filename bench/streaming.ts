/**
 * How long a token takes from the model's socket to a reader of the SSE stream, through a worker
 * process, the store and a server process. SKILLCHAIN_STORE chooses another store.
 */
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { startTemporal } from '../test/support/private-temporal.ts';
import { createProject } from '../test/support/project.ts';
import { answers, slowly } from '../test/support/replies.ts';
import { serve } from '../test/support/serve.ts';

const [TURNS, TOKENS, GAP_MS] = [5, 100, 20];
const TOKEN = /t\d{4} /g;

const temporal = await startTemporal();
const project = await createProject({
  temporal,
  env: { SKILLCHAIN_STORE: process.env.SKILLCHAIN_STORE },
  model({ turn }) {
    const tokens = Array.from({ length: TOKENS }, (_, index) => `t${turn * 1000 + index} `);
    const calls = turn < TURNS ? [['memory_read', { key: 'none' }] as [string, unknown]] : [];
    return slowly({ ...answers(tokens.join('')), calls, thinking: false }, GAP_MS, 6);
  },
});

// The worker reaches the model through this relay, which notes when each token is handed to it.
const sentAt = new Map<string, number>();
const relay = createServer({ noDelay: true }, (worker) => {
  const model = connect(Number(new URL(project.model.url).port), '127.0.0.1');
  model.on('data', (data) => {
    for (const [token] of data.toString().matchAll(TOKEN)) sentAt.set(token, performance.now());
  });
  for (const socket of [worker, model]) socket.on('error', () => socket.destroy());
  worker.pipe(model).pipe(worker);
}).unref();
await once(relay.listen(0, '127.0.0.1'), 'listening');

try {
  const env = {
    ANTHROPIC_BASE_URL: `http://127.0.0.1:${(relay.address() as { port: number }).port}`,
  };
  const [server] = await Promise.all([serve(project), project.worker({ env })]);
  const { id } = (await server.post('/api/runs', { task: 'Count' })).body;
  const delays: number[] = [];
  for await (const { text = '' } of server.events(id)) {
    for (const [token] of text.matchAll(TOKEN))
      delays.push(performance.now() - (sentAt.get(token) ?? Number.NaN));
  }
  if (delays.length !== TURNS * TOKENS || delays.some(Number.isNaN))
    throw new Error(`${delays.length} of ${TURNS * TOKENS} tokens arrived.`);

  delays.sort((a, b) => a - b);
  const at = (share: number) => Number(delays[Math.ceil(share * delays.length) - 1]?.toFixed(1));
  console.table({
    'model to SSE': {
      tokens: delays.length,
      medianMs: at(0.5),
      p95Ms: at(0.95),
      p99Ms: at(0.99),
      maxMs: at(1),
      over100Ms: delays.filter((delay) => delay > 100).length,
    },
  });
} finally {
  await project.close();
  await temporal.stop();
}
