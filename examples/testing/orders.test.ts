// Needs no key:  npm install --save-dev ai@6 tsx && npx tsx --test orders.test.ts
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { test } from 'node:test';
import { convertArrayToReadableStream, MockLanguageModelV3 } from 'ai/test';
import { createClient, createWorker, defineAgent, defineConfig } from 'skillchain';
import { lookupOrder } from '../custom-tool/skillchain.config.ts';

test('a tool is a plain function', async () => {
  const context = {
    signal: AbortSignal.timeout(1000),
    idempotencyKey: 'key',
    runId: 'run',
    attempt: 1,
  };
  assert.deepEqual(await lookupOrder.execute({ orderId: 'A-1' }, context), { status: 'shipped' });
});

const usage = {
  inputTokens: { total: 10, noCache: 10, cacheRead: 0, cacheWrite: 0 },
  outputTokens: { total: 5, text: 5, reasoning: 0 },
};

/** Calls the tool, then answers with the result that it was given. */
const model = new MockLanguageModelV3({
  doStream: async ({ prompt }) => {
    const last = prompt.at(-1);
    if (last?.role === 'tool') {
      return {
        stream: convertArrayToReadableStream([
          { type: 'text-start', id: '1' },
          { type: 'text-delta', id: '1', delta: JSON.stringify(last.content) },
          { type: 'text-end', id: '1' },
          { type: 'finish', finishReason: { unified: 'stop', raw: undefined }, usage },
        ]),
      };
    }
    return {
      stream: convertArrayToReadableStream([
        {
          type: 'tool-call',
          toolCallId: 'c1',
          toolName: 'lookup_order',
          input: '{"orderId":"A-2"}',
        },
        { type: 'finish', finishReason: { unified: 'tool-calls', raw: undefined }, usage },
      ]),
    };
  },
});

test('an agent runs on a real Temporal server with a scripted model', async () => {
  const config = defineConfig({
    agents: {
      orders: defineAgent({ instructions: 'Help with orders.', tools: [lookupOrder], model }),
    },
  });
  // A queue of its own keeps the test's runs and your real ones apart.
  const env = { ...process.env, SKILLCHAIN_TASK_QUEUE: randomUUID(), LOG_LEVEL: 'error' };
  const worker = await createWorker({ config, env });
  const client = createClient<typeof config>({ env });

  const result = await worker
    .runUntil(() => client.run('Where is order A-2?', { agent: 'orders' }))
    .finally(() => client.close());

  assert.equal(result.status, 'completed');
  assert.deepEqual(result.toolsUsed, ['lookup_order']);
  assert.match(result.text, /pending/);
});
