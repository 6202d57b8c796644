import { createOpenAICompatible } from '@ai-sdk/openai-compatible';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { answers, calls, script } from '../support/replies.ts';
import {
  ask,
  CLAUDE,
  COMPATIBLE,
  connect,
  failureOf,
  GEMINI,
  OPENAI,
  registryOf,
  takeTurn,
  user,
} from './helpers.ts';

it('defaults to Claude only with an Anthropic key', () => {
  expect(registryOf({ ANTHROPIC_API_KEY: 'key' }).defaultId()).toBe('anthropic/claude-sonnet-5-5');
  expect(registryOf({ ANTHROPIC_API_KEY: ' ', OPENAI_API_KEY: 'key' }).defaultId()).toBe(
    'extractive',
  );
});

it.each([
  ['claude-opus-5-5', 'anthropic/claude-opus-5-5', 'anthropic/claude-haiku-5-5'],
  ['openai/gpt-6-sol', 'openai/gpt-6-sol', 'openai/gpt-6-luna'],
  ['google/gemini-3.5-flash', 'google/gemini-3.5-flash', 'google/gemini-3.5-flash-lite'],
  [' ollama/a/b:8b ', 'ollama/a/b:8b', 'ollama/a/b:8b'],
  ['extractive', 'extractive', 'extractive'],
])('reads %j as %s, summarised by %s', (given, id, summary) => {
  expect([registryOf().canonicalId(given), registryOf().summaryId(given)]).toEqual([id, summary]);
});

it.each(['', 'gpt-6-sol', 'openai/', 'acme/model', 'constructor/x', 'openai/two words'])(
  'lists the forms of an id for %j',
  async (id) => {
    expect(await failureOf(registryOf().get(id))).toMatchObject({
      kind: 'permanent',
      message: expect.stringContaining('openai-compatible/<model>'),
    });
  },
);

it.each([
  [CLAUDE.id, {}, 'ANTHROPIC_API_KEY'],
  [OPENAI.id, {}, 'OPENAI_API_KEY'],
  [GEMINI.id, {}, 'GEMINI_API_KEY'],
  [COMPATIBLE.id, {}, 'OPENAI_COMPATIBLE_BASE_URL'],
  [CLAUDE.id, { ANTHROPIC_API_KEY: 'one\ntwo' }, 'ANTHROPIC_API_KEY'],
  ['ollama/a', { OLLAMA_BASE_URL: 'localhost:11434' }, 'OLLAMA_BASE_URL'],
  ['ollama/a', { SKILLCHAIN_MODEL_IDLE_SECONDS: 'long' }, 'SKILLCHAIN_MODEL_IDLE_SECONDS'],
])('names the variable to mend for %s with %j', async (id, env, variable) => {
  expect(await failureOf(registryOf(env).get(id))).toMatchObject({
    kind: 'permanent',
    message: expect.stringContaining(variable),
  });
});

it.each([CLAUDE, OPENAI, GEMINI])(
  "ignores the process's own environment for $id",
  async (provider) => {
    const decoy = await connect(provider, () => answers('Decoy.'), { apiKey: 'decoy-key' });
    onTestFinished(() => void vi.unstubAllEnvs());
    for (const [name, value] of Object.entries(decoy.fake.env)) vi.stubEnv(name, value);
    vi.stubEnv('ANTHROPIC_AUTH_TOKEN', 'decoy-token');
    vi.stubEnv('GOOGLE_GENERATIVE_AI_API_KEY', 'decoy-key');
    const { model } = await connect(provider, () => answers('Ours.'));
    expect((await ask(model)).message.text).toBe('Ours.');
    expect((await failureOf(registryOf().get(provider.id))).kind).toBe('permanent');
  },
);

it('loads each model once', async () => {
  const extractive = vi.fn(async () => ({ id: 'extractive' }));
  const registry = registryOf({}, { extractive });
  expect(await registry.get('extractive')).toBe(await registry.get('extractive'));
  expect(extractive).toHaveBeenCalledOnce();
});

describe('an AI SDK model object', () => {
  const objectAt = (url: string) =>
    createOpenAICompatible({ name: 'acme', baseURL: `${url}/v1`, includeUsage: true })(
      'local-model',
    );
  const modelOf = (object) => {
    const registry = registryOf();
    return registry.get(registry.canonicalId(object));
  };

  it('is found by its id on another worker, and runs a chain', async () => {
    const { fake } = await connect(COMPATIBLE, script(calls(['look_up']), answers('Done.')));
    const load = () => [objectAt('http://127.0.0.1:1'), objectAt(fake.url)];
    const objects = load();
    const id = registryOf({}, { objects }).canonicalId(objects[1]);
    expect(id).toBe('ai-sdk/acme.chat/local-model#2');
    const model = await registryOf({}, { objects: load() }).get(id);
    const messages = [user('Go.')];
    await takeTurn(model, messages);
    expect((await takeTurn(model, messages)).message.text).toBe('Done.');
  });

  it('is missed by name once the config has lost it', async () => {
    expect((await failureOf(registryOf().get('ai-sdk/acme.chat/gone'))).message).toContain(
      'no model object ai-sdk/acme.chat/gone',
    );
  });

  it('may follow specification v2, and is priced by its provider', async () => {
    const events = [
      { type: 'text-delta', id: '0', delta: 'Old.' },
      { type: 'finish', finishReason: 'stop', usage: { inputTokens: 1000, outputTokens: 100 } },
    ];
    const doStream = async () => ({ stream: ReadableStream.from(events) });
    const model = await modelOf({
      specificationVersion: 'v2',
      provider: 'openai.chat',
      modelId: 'gpt-6-sol',
      doStream,
    });
    expect(await ask(model)).toMatchObject({
      stop: 'end',
      message: { text: 'Old.' },
      usage: { costUsd: 0.003 },
    });
  });

  it('is cancelled even if it ignores its signal', async () => {
    const model = await modelOf({
      specificationVersion: 'v3',
      provider: 'a',
      modelId: 'b',
      doStream: () => new Promise(() => {}),
    });
    await expect(
      ask(model, undefined, {}, { signal: AbortSignal.timeout(10) }),
    ).rejects.toMatchObject({ name: 'TimeoutError' });
  });

  it('must be a language model', async () => {
    const error = await failureOf(
      modelOf({ specificationVersion: 'v3', provider: 'a', modelId: 'embedder' }),
    );
    expect(error.message).toContain('not a language model');
  });
});
