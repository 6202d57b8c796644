// Serves each recorded reply of a corpus on loopback, through the real adapters, and compares
// what they make of it with the corpus's index.json. Usage: npm run check:models -- <folder>
import { deepStrictEqual, ok } from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join, resolve } from 'node:path';
import { text as readText } from 'node:stream/consumers';
import { z } from 'zod';
import { ModelError, messageOf } from '#src/core/errors';
import type { Message } from '#src/core/messages';
import type { Model, ModelReply } from '#src/core/model';
import { createModelRegistry } from '#src/models/registry';
import { asStream } from './recorded-streams.ts';

const count = z
  .number()
  .nullable()
  .transform((value) => value ?? 0);
const Success = z.object({
  text: z.string(),
  toolCalls: z.array(z.object({ id: z.string(), name: z.string(), input: z.json() })),
  stopReason: z.string(),
  stopDetails: z.object({ explanation: z.string().nullable() }).optional(),
  refusal: z.string().optional(),
  blocks: z.array(z.string()).optional(),
  signatures: z.number().default(0),
  usage: z.object({ inputTotal: count, outputTotal: count, cacheRead: count, cacheWrite: count }),
});
const Failure = z.object({
  status: z.number().nullable(),
  type: z.string().nullable(),
  code: z.union([z.string(), z.number()]).nullable(),
  message: z.string(),
});
const Entry = z.object({
  file: z.string(),
  api: z.enum(['messages', 'responses', 'generate-content', 'chat-completions']),
  model: z.string().nullable(),
  status: z.number(),
  headers: z.record(z.string(), z.string()),
  expect: z.union([z.object({ error: Failure }), Success]),
});
type Entry = z.output<typeof Entry>;

const PROVIDERS = {
  messages: 'anthropic',
  responses: 'openai',
  'generate-content': 'google',
  'chat-completions': 'openai-compatible',
};
const STOPS: Record<string, string> = {
  max_tokens: 'max_tokens',
  max_output_tokens: 'max_tokens',
  length: 'max_tokens',
  MAX_TOKENS: 'max_tokens',
  pause_turn: 'pause',
  refusal: 'refusal',
  SAFETY: 'refusal',
};
const TASK: Message = { role: 'user', text: 'Hello.' };

function ask(model: Model, messages: Message[]): Promise<ModelReply> {
  const tools = [{ name: 'tool', description: 'A tool.', inputSchema: { type: 'object' } }];
  return model.generate(
    { system: '', tools, messages, maxOutputTokens: 1000 },
    { signal: AbortSignal.timeout(30_000) },
  );
}

function checkReply(
  { message, stop, stopDetail, usage }: ModelReply,
  expected: z.output<typeof Success>,
): void {
  const plainStop = expected.toolCalls.length > 0 ? 'tool_use' : 'end';
  deepStrictEqual(message.text, expected.text);
  deepStrictEqual(message.calls, expected.toolCalls);
  deepStrictEqual(stop, expected.refusal ? 'refusal' : (STOPS[expected.stopReason] ?? plainStop));
  const explanation = expected.refusal ?? expected.stopDetails?.explanation;
  if (explanation) deepStrictEqual(stopDetail, explanation);
  deepStrictEqual(
    {
      inputTotal: usage.inputTokens,
      outputTotal: usage.outputTokens,
      cacheRead: usage.cacheReadTokens,
      cacheWrite: usage.cacheWriteTokens,
    },
    expected.usage,
  );
  const blocks = z.array(z.object({ type: z.string() })).parse(message.native?.content);
  const types = blocks.map(({ type }) => type.replace('tool-call', 'function_call'));
  if (expected.blocks) deepStrictEqual(types, expected.blocks);
  deepStrictEqual(signaturesOf(message).length, expected.signatures);
}

function signaturesOf(message: Message): string[] {
  const pattern = /"(?:signature|thoughtSignature|reasoningEncryptedContent)":"([^"]+)"/g;
  return [...JSON.stringify(message).matchAll(pattern)].map((match) => match[1] ?? '');
}

/** The class that each kind of recorded error calls for, decided without the product's rules. */
function expectedKind({ status, type, code, message }: z.output<typeof Failure>): string {
  const facts = `${type} ${code} ${message}`;
  if (/too long|context_length|context_size/.test(facts)) return 'context_overflow';
  if (/spend_limit|insufficient_quota|--jinja/.test(facts)) return 'permanent';
  return status === null || status === 429 || status >= 500 ? 'transient' : 'permanent';
}

async function check(folder: string, entry: Entry): Promise<void> {
  const recorded = readFileSync(join(folder, entry.file), 'utf8');
  const converts = entry.status === 200 && entry.file.endsWith('.json');
  const received: string[] = [];
  const server = createServer(async (request, response) => {
    received.push(await readText(request));
    response.writeHead(
      entry.status,
      converts ? { 'content-type': 'text/event-stream' } : entry.headers,
    );
    response.end(converts ? asStream(entry.api, recorded) : recorded);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const env = Object.fromEntries(
    ['ANTHROPIC', 'OPENAI', 'GEMINI', 'OPENAI_COMPATIBLE'].flatMap((prefix) => [
      [`${prefix}_BASE_URL`, url],
      [`${prefix}_API_KEY`, 'not-a-real-key'],
    ]),
  );
  try {
    const registry = createModelRegistry({
      env,
      extractive: () => Promise.reject(new Error('unused')),
    });
    const model = await registry.get(`${PROVIDERS[entry.api]}/${entry.model ?? 'unnamed'}`);
    if ('error' in entry.expect) {
      const { error } = entry.expect;
      const thrown: unknown = await ask(model, [TASK]).catch((caught) => caught);
      ok(thrown instanceof ModelError, 'expected a ModelError');
      deepStrictEqual(thrown.kind, expectedKind(error));
      ok(thrown.message.includes(error.message.slice(0, 120)), `lost the cause: ${thrown.message}`);
      const seconds = entry.headers['retry-after'] ?? /"retryDelay": *"(\d+)s"/.exec(recorded)?.[1];
      deepStrictEqual(thrown.details.retryAfterMs, seconds && Number(seconds) * 1000);
      deepStrictEqual(received.length, 1);
      return;
    }
    const reply = await ask(model, [TASK]);
    checkReply(reply, entry.expect);
    const { message } = reply;
    if (message.calls.length === 0) return;
    const results = message.calls.map(({ id, name }) => ({
      callId: id,
      name,
      content: 'Done.',
      isError: false,
    }));
    await ask(model, [TASK, message, { role: 'tool', results }]);
    for (const signature of signaturesOf(message)) {
      ok(
        recorded.includes(signature) && received[1]?.includes(signature),
        'a signature was not sent back',
      );
    }
  } finally {
    server.close();
    server.closeAllConnections();
  }
}

const folder = resolve(process.env.INIT_CWD ?? '.', process.argv[2] ?? '');
if (!process.argv[2] || !existsSync(join(folder, 'index.json'))) {
  console.error('Usage: npm run check:models -- <folder that holds index.json>');
  process.exit(2);
}
const index = JSON.parse(readFileSync(join(folder, 'index.json'), 'utf8'));
const { replies } = z.object({ replies: z.array(Entry).min(1) }).parse(index);
let matched = 0;
for (const entry of replies) {
  try {
    await check(folder, entry);
    matched++;
  } catch (error) {
    console.log(`FAIL ${entry.file}: ${messageOf(error)}`);
  }
}
console.log(`${matched} of ${replies.length} replies match.`);
process.exitCode = matched === replies.length ? 0 : 1;
