import Anthropic from '@anthropic-ai/sdk';
import { expect, it } from 'vitest';
import { answers, calls } from '../support/replies.ts';
import { CLAUDE, connect } from './helpers.ts';

const HELLO = { role: 'user', content: 'Hello.' };
const CALL = { role: 'assistant', content: [{ type: 'tool_use', id: 'a', name: 't', input: {} }] };
const RESULT = { role: 'user', content: [{ type: 'tool_result', tool_use_id: 'a', content: 'x' }] };
const MARKED = { type: 'text', text: 'x', cache_control: { type: 'ephemeral' } };
const BASE = {
  model: 'claude-sonnet-5-5',
  max_tokens: 100,
  tools: [{ name: 't', input_schema: { type: 'object' } }],
  messages: [HELLO],
};

async function sdk(reply = answers('Fine.'), options = {}) {
  const { fake } = await connect(CLAUDE, () => reply, options);
  const client = new Anthropic({
    baseURL: fake.url,
    apiKey: fake.env.ANTHROPIC_API_KEY,
    maxRetries: 0,
  });
  return { fake, messages: client.messages };
}

it.each([
  ['temperature', { temperature: 0 }],
  ['forced tool use', { tool_choice: { type: 'any' } }],
  ['should match', { tools: [{ name: 'a b', input_schema: { type: 'object' } }] }],
  ["should be 'object'", { tools: [{ name: 'a', input_schema: { type: 'array' } }] }],
  ['unexpected tool_use_id', { messages: [RESULT] }],
  ['without tool_result', { messages: [HELLO, CALL, HELLO] }],
  ['must be unique', { messages: [HELLO, CALL, RESULT, CALL, RESULT] }],
  ['non-whitespace', { messages: [{ role: 'user', content: ' ' }] }],
  ['surrogate', { messages: [{ role: 'user', content: 'a\ud83d' }] }],
  ['prefill', { messages: [HELLO, { role: 'assistant', content: 'So' }] }],
  ['maximum of 4', { system: Array(5).fill(MARKED) }],
])('the fake API rejects what the real one does: %s', async (message, change) => {
  const { messages } = await sdk();
  await expect(messages.create({ ...BASE, ...change })).rejects.toThrow(message);
});

it("the SDK's own reader gets the same reply from the fake, streamed or not", async () => {
  const { messages } = await sdk(calls('Looking.', ['t', { word: 'heron' }]));
  const { content, usage, stop_reason } = await messages.create(BASE);
  expect(await messages.stream(BASE).finalMessage()).toMatchObject({ content, usage, stop_reason });
  expect(content).toHaveLength(3);
});

it('the fake can run without checks or bodies', async () => {
  const { fake, messages } = await sdk(undefined, { checks: false, keepBodies: false });
  await messages.create({ ...BASE, messages: [RESULT] });
  expect(fake.requests).toMatchObject([{ body: undefined, finished: true }]);
});
