import { describe, expect, it, vi } from 'vitest';
import {
  answers,
  endsEarly,
  httpError,
  inOrder,
  rateLimited,
  resets,
  slowly,
  spendCapped,
  stalls,
  streamError,
} from '../support/replies.ts';
import { ask, CLAUDE, COMPATIBLE, connect, failureOf, GEMINI, OPENAI, user } from './helpers.ts';

const PATIENCE = { timeout: 20_000 };

describe.each([CLAUDE, OPENAI, GEMINI, COMPATIBLE])('$id', (provider) => {
  it.each([
    ['an overload', httpError(529)],
    ['a 500', httpError(500)],
    ['a 408', httpError(408)],
    ['an error event', streamError(529)],
    ['a reset', resets()],
    ['a stream that ends early', endsEarly()],
  ])('calls %s transient, and does not retry by itself', async (_, fault) => {
    const { fake, model } = await connect(provider, inOrder(fault, answers('Back.')));
    const error = await failureOf(ask(model));
    expect([error.kind, error.details]).toEqual(['transient', {}]);
    expect(fake.requests).toHaveLength(1);
    expect((await ask(model)).message.text).toBe('Back.');
  });

  it('passes on the delay that a 429 asks for', async () => {
    const { model } = await connect(provider, () => rateLimited(7));
    expect(await failureOf(ask(model))).toMatchObject({
      kind: 'transient',
      details: { retryAfterMs: 7000 },
    });
  });

  it.each([
    ['mid-stream', () => stalls()],
    ['before any header', () => new Promise<never>(() => {})],
  ])('gives up on silence %s', async (_, respond) => {
    const { fake, model } = await connect(provider, respond, {
      env: { SKILLCHAIN_MODEL_IDLE_SECONDS: '0.2' },
    });
    expect(await failureOf(ask(model))).toMatchObject({
      kind: 'transient',
      message: expect.stringContaining('nothing arrived for 0.2 s'),
    });
    await vi.waitFor(
      () => expect(fake.requests.every(({ aborted }) => aborted)).toBe(true),
      PATIENCE,
    );
  });

  it("closes the connection on abort, and throws the signal's reason", async () => {
    const { fake, model } = await connect(provider, () => stalls());
    const controller = new AbortController();
    const reason = new Error('cancelled');
    const options = { signal: controller.signal, onText: () => controller.abort(reason) };
    await expect(ask(model, undefined, {}, options)).rejects.toBe(reason);
    await vi.waitFor(() => expect(fake.requests[0].aborted).toBe(true), PATIENCE);
    await expect(ask(model, undefined, {}, options)).rejects.toBe(reason);
    expect(fake.requests).toHaveLength(1);
  });

  it('fails for good on a bad key, and names the variable', async () => {
    const variable = `${provider.prefix}_API_KEY`;
    const { fake, model } = await connect(provider, () => answers('No.'), {
      env: { [variable]: 'wrong-key' },
    });
    expect(await failureOf(ask(model))).toMatchObject({
      kind: 'permanent',
      message: expect.stringContaining(`Set ${variable}`),
    });
    expect(fake.requests).toHaveLength(1);
  });

  it.each([
    ['an unknown model', '-9', answers('No.'), "model's name"],
    ['a spend cap', '', spendCapped(), 'spend limit'],
    ['a redirect', '', httpError(307, { headers: { location: '/elsewhere' } }), '_BASE_URL'],
    ['an invalid request inside a stream', '', streamError(400), '--model'],
  ])('fails for good on %s, and names the fix', async (_, suffix, reply, fix) => {
    const { fake, model } = await connect(provider, () => reply, { id: provider.id + suffix });
    expect(await failureOf(ask(model))).toMatchObject({
      kind: 'permanent',
      message: expect.stringContaining(fix),
    });
    expect(fake.requests).toHaveLength(1);
  });

  it('reports an overflow, with the window where the provider states it', async () => {
    const { model } = await connect(provider, () => answers('No.'), { contextWindow: 500 });
    const error = await failureOf(ask(model, [user('long '.repeat(1000))]));
    expect([error.kind, error.details.contextWindow]).toEqual([
      'context_overflow',
      provider === OPENAI ? undefined : 500,
    ]);
  });

  it('keeps an echoed key out of a message that is short and still has the fix', async () => {
    const apiKey = 'secret-0123456789';
    const message = `\u001b[31m${`bad key ${apiKey} é `.repeat(200)}`;
    const { model } = await connect(provider, () => httpError(401, { message }), { apiKey });
    const error = await failureOf(ask(model));
    expect(error.message).toMatch(/bad key \[redacted\].*to a valid key\.$/);
    expect(error.message).not.toContain('secret');
    expect(error.message).not.toContain('\u001b');
    expect(Buffer.byteLength(error.message)).toBeLessThanOrEqual(500);
    expect(error.cause).toBeUndefined();
  });

  it('says when no connection could be made', async () => {
    const { fake, model } = await connect(provider, () => answers('No.'));
    await fake.close();
    expect(await failureOf(ask(model))).toMatchObject({
      kind: 'transient',
      details: { unreachable: true },
      message: expect.stringContaining(`${provider.prefix}_BASE_URL`),
    });
  });

  it('does not wait for an address that serves web pages', async () => {
    const { model } = await connect(provider, () =>
      httpError(200, { headers: { 'content-type': 'text/html' } }),
    );
    expect(await failureOf(ask(model))).toMatchObject({
      kind: 'permanent',
      message: expect.stringMatching(/web page.*_BASE_URL/),
    });
  });
});

it('lets a reply take longer than the idle limit while it keeps arriving', async () => {
  const text = 'x'.repeat(110);
  const { model } = await connect(CLAUDE, () => slowly(answers(text), 20, 1), {
    env: { SKILLCHAIN_MODEL_IDLE_SECONDS: '2' },
  });
  expect((await ask(model)).message.text).toBe(text);
});

it.each([
  [{ 'retry-after-ms': '1500', 'retry-after': '9' }, 1500],
  [{ 'retry-after-ms': '0', 'retry-after': '1' }, 1000],
  [
    { 'retry-after': new Date(Date.now() + 3_600_000).toUTCString() },
    expect.closeTo(3_600_000, -6),
  ],
  [{ 'retry-after': 'soon' }, undefined],
  [{ 'retry-after': '-5' }, undefined],
])('reads the delay from %j', async (headers, delay) => {
  const { model } = await connect(CLAUDE, () => httpError(429, { headers }));
  expect((await failureOf(ask(model))).details.retryAfterMs).toEqual(delay);
});

it.each([
  [httpError(500, { headers: { 'x-should-retry': 'false' } }), 'permanent'],
  [httpError(400, { headers: { 'x-should-retry': 'true' } }), 'transient'],
  [httpError(400, { message: 'Your credit balance is too low.' }), 'permanent'],
  [httpError(500, { message: 'tools param requires --jinja flag' }), 'permanent'],
  [httpError(402), 'permanent'],
  [httpError(403), 'permanent'],
  [httpError(409), 'transient'],
  [httpError(413), 'context_overflow'],
])('classifies %j as %s', async (reply, kind) => {
  const { model } = await connect(CLAUDE, () => reply);
  expect((await failureOf(ask(model))).kind).toBe(kind);
});
