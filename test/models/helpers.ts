import { expect, onTestFinished } from 'vitest';
import { ModelError } from '#src/core/errors';
import type { Message } from '#src/core/messages';
import type { Model, ModelReply, ModelRequest } from '#src/core/model';
import { createModelRegistry } from '#src/models/registry';
import { startFakeAnthropic } from '../support/fake-anthropic.ts';
import { startFakeCompatible } from '../support/fake-compatible.ts';
import { startFakeGemini } from '../support/fake-gemini.ts';
import { startFakeOpenAi } from '../support/fake-openai.ts';
import type { Respond } from '../support/replies.ts';

export const CLAUDE = {
  id: 'anthropic/claude-sonnet-5-5',
  start: startFakeAnthropic,
  prefix: 'ANTHROPIC',
};
export const OPENAI = { id: 'openai/gpt-6-sol', start: startFakeOpenAi, prefix: 'OPENAI' };
export const GEMINI = { id: 'google/gemini-3.5-flash', start: startFakeGemini, prefix: 'GEMINI' };
export const COMPATIBLE = {
  id: 'openai-compatible/local-model',
  start: startFakeCompatible,
  prefix: 'OPENAI_COMPATIBLE',
};
export const OLLAMA = { id: 'ollama/local-model', start: startFakeCompatible, prefix: 'OLLAMA' };
export const PROVIDERS = [CLAUDE, OPENAI, GEMINI, COMPATIBLE, OLLAMA];

export const TOOLS = [
  {
    name: 'look_up',
    description: 'Looks a word up.',
    inputSchema: { type: 'object', properties: { word: { type: 'string' } } },
  },
];

export const registryOf = (env = {}, options = {}) =>
  createModelRegistry({ env, extractive: () => Promise.reject(new Error('unused')), ...options });

export async function connect(
  provider: typeof CLAUDE,
  respond: Respond,
  { env = {}, id = provider.id, ...options } = {},
) {
  const fake = await provider.start(respond, options);
  onTestFinished(fake.close);
  return { fake, model: await registryOf({ ...fake.env, ...env }).get(id) };
}

export const user = (text: string): Message => ({ role: 'user', text });

export function ask(
  model: Model,
  messages = [user('Hello.')],
  request: Partial<ModelRequest> = {},
  options = {},
) {
  return model.generate(
    { system: 'Be brief.', tools: TOOLS, messages, maxOutputTokens: 1000, ...request },
    { signal: new AbortController().signal, ...options },
  );
}

/** Asks, then adds the reply as the store would give it back, and a result for each call. */
export async function takeTurn(
  model: Model,
  messages: Message[],
  request: Partial<ModelRequest> = {},
  content = 'Found.',
): Promise<ModelReply> {
  const reply = await ask(model, messages, request);
  messages.push(JSON.parse(JSON.stringify(reply.message)));
  const isError = reply.stop === 'max_tokens';
  const results = reply.message.calls.map(({ id, name }) => ({
    callId: id,
    name,
    content,
    isError,
  }));
  if (results.length > 0) messages.push({ role: 'tool', results });
  return reply;
}

export async function failureOf(promise: Promise<unknown>) {
  const error = await promise.catch((caught) => caught);
  expect(error).toBeInstanceOf(ModelError);
  return error as ModelError;
}
