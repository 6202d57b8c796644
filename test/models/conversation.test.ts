import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Message } from '#src/core/messages';
import { addUsage } from '#src/core/usage';
import { answers, calls, holds, refuses, script, slowly, stops } from '../support/replies.ts';
import { ask, COMPATIBLE, connect, GEMINI, OPENAI, PROVIDERS, takeTurn, user } from './helpers.ts';

const LOOK = ['look_up', { word: 'heron' }] as const;

describe.each(PROVIDERS)('$id', (provider) => {
  it('runs a chain over a kept connection, and counts what the provider billed', async () => {
    const { fake, model } = await connect(
      provider,
      script(
        calls('Looking.', [...LOOK], ['look_up']),
        calls([...LOOK]),
        calls([...LOOK]),
        answers('A bird.'),
      ),
    );
    const messages = [user('What is a heron?')];
    const replies = [];
    while (replies.length < 4)
      replies.push(await takeTurn(model, messages, {}, 'word '.repeat(2000)));

    expect(replies.map(({ stop }) => stop)).toEqual(['tool_use', 'tool_use', 'tool_use', 'end']);
    expect(replies[0].message).toMatchObject({
      text: 'Looking.',
      calls: [{ name: 'look_up', input: { word: 'heron' } }, { input: {} }],
    });
    expect(fake.requests[1]).toMatchObject({
      turn: 2,
      system: 'Be brief.',
      task: 'What is a heron?',
      tools: ['look_up'],
      lastResults: [{ name: 'look_up' }, { name: 'look_up' }],
    });
    const counted = addUsage(...replies.map(({ usage }) => usage));
    const { inputTokens, outputTokens, costUsd } = fake.totals();
    expect(counted).toEqual({ inputTokens, outputTokens, costUsd: expect.closeTo(costUsd, 10) });
    expect(replies[3].usage.cacheReadTokens).toBe(fake.requests[3].usage.cacheReadTokens);
    expect(new Set(fake.requests.map(({ connection }) => connection)).size).toBeLessThan(3);
  });

  it('hands text over while the reply is still open', async () => {
    let release = () => {};
    const shown = new Promise<void>((resolve) => {
      release = resolve;
    });
    const { model } = await connect(provider, () =>
      holds(slowly(answers('One two three.'), 1, 4), shown),
    );
    const pieces = [];
    await ask(model, undefined, {}, { onText: (text) => pieces.push(text) && release() });
    expect(pieces).toEqual(['One ', 'two ', 'thre', 'e.']);
  });

  it('names a refusal and a stop that it does not know', async () => {
    const { model } = await connect(provider, ({ task }) =>
      task === 'a' ? refuses('Not that.') : stops('novel', answers('So')),
    );
    expect(await ask(model, [user('a')])).toMatchObject({
      stop: 'refusal',
      stopDetail: provider === GEMINI ? 'SAFETY' : 'Not that.',
      message: { text: '' },
    });
    expect(await ask(model, [user('b')])).toMatchObject({ stop: 'unknown', stopDetail: 'novel' });
  });

  it('marks a cut-off call, and replays it validly', async () => {
    const { model } = await connect(
      provider,
      script(stops('max_tokens', calls([...LOOK])), answers('Done.')),
    );
    const messages = [user('Go.')];
    expect(await takeTurn(model, messages)).toMatchObject({
      stop: 'max_tokens',
      message: { calls: [{ name: 'look_up' }] },
    });
    expect((await takeTurn(model, messages)).message.text).toBe('Done.');
  });

  it('passes on unknown tools and broken arguments, and replays them validly', async () => {
    const { model } = await connect(
      provider,
      script(calls(['no such.tool', {}], ['look_up', '{"word": oops']), answers('Done.')),
    );
    const messages = [user('Go.')];
    const { message } = await takeTurn(model, messages);
    expect(message.calls).toMatchObject([
      { name: 'no such.tool' },
      { input: provider === GEMINI ? {} : '{"word": oops' },
    ]);
    expect((await takeTurn(model, messages)).stop).toBe('end');
  });

  it.each([
    ['empty', {}],
    ['blank', answers(' \n')],
    ['only reasoning', stops('max_tokens', { thinking: true })],
  ])('goes on after a reply that is %s', async (_, first) => {
    const { model } = await connect(provider, script(first, answers('Here.')));
    const messages = [user('Go.')];
    await takeTurn(model, messages);
    expect((await ask(model, messages)).message.text).toBe('Here.');
    expect((await ask(model, [...messages, user('Well?')])).message.text).toBe('Here.');
  });

  it('shows earlier calls as text when no tool is on offer', async () => {
    const { fake, model } = await connect(provider, script(calls([...LOOK]), answers('Done.')));
    const messages = [user('Go.')];
    await takeTurn(model, messages);
    await ask(model, messages, { tools: [], toolChoice: 'required' });
    expect(fake.requests[1]).toMatchObject({ tools: [], lastText: '[Result of look_up]\nFound.' });
  });

  it("takes over every other provider's conversation, and hands it back", async () => {
    const respond = () => calls('Looking.', [...LOOK]);
    const { fake, model } = await connect(provider, respond);
    const messages = [user('Go.')];
    for (const other of PROVIDERS.filter(({ start }) => start !== provider.start)) {
      await takeTurn((await connect(other, respond)).model, messages);
      expect((await takeTurn(model, messages)).stop).toBe('tool_use');
    }
    expect(fake.requests.filter(({ status }) => status !== 200)).toEqual([]);
  });

  it('sends a request that the provider accepts, whatever the history holds', async () => {
    const { model } = await connect(provider, () => answers('Fine.'));
    const text = fc.string({
      unit: fc.constantFrom('a', ' ', '\n', '\ud83d', '\ude00', '\\', 'ud83d', '"', '\0'),
      maxLength: 4,
    });
    const call = fc.record({
      id: fc.oneof(text, fc.constantFrom('call_0', 'functions.look_up:0', 'x'.repeat(90))),
      name: text,
      input: fc.oneof(text, fc.dictionary(text, text), fc.constant([1]), fc.constant(null)),
    });
    const exchange = fc.oneof(
      text.map((each) => [user(each)]),
      fc.tuple(text, fc.array(call, { maxLength: 3 })).map(([said, made]): Message[] => {
        const results = made.map(({ id, name }) => ({
          callId: id,
          name,
          content: said,
          isError: true,
        }));
        const reply: Message = { role: 'assistant', text: said, calls: made };
        return made.length > 0 ? [reply, { role: 'tool', results }] : [reply];
      }),
    );
    const accepted = fc.asyncProperty(
      text,
      fc.array(exchange, { maxLength: 6 }),
      async (system, exchanges) => {
        expect((await ask(model, [user(system), ...exchanges.flat()], { system })).stop).toBe(
          'end',
        );
      },
    );
    await fc.assert(accepted, { seed: 7, numRuns: 40 });
  });

  it("asks for no more output than the model's limit", async () => {
    const { fake, model } = await connect(provider, () => answers('Fine.'));
    await ask(model, undefined, { maxOutputTokens: 9_000_000 });
    const { body } = fake.requests[0];
    expect(body.max_tokens ?? body.max_output_tokens ?? body.generationConfig.maxOutputTokens).toBe(
      model.maxOutputTokens,
    );
  });
});

describe('reasoning between turns', () => {
  async function secondRequest(provider: typeof OPENAI) {
    const { fake, model } = await connect(
      provider,
      script(calls([...LOOK], [...LOOK]), answers('Done.')),
    );
    const messages = [user('Go.')];
    await takeTurn(model, messages);
    await takeTurn(model, messages);
    expect(fake.requests).toHaveLength(2);
    return fake.requests[1].body;
  }

  it('gives OpenAI its encrypted reasoning back, and stores nothing there', async () => {
    const body = await secondRequest(OPENAI);
    expect(body).toMatchObject({ store: false, tools: [{ strict: false }] });
    expect(body.input[2]).toMatchObject({
      type: 'reasoning',
      encrypted_content: expect.stringMatching(/^sealed:/),
    });
  });

  it('gives Gemini its signature back on the first call only', async () => {
    const { parts } = (await secondRequest(GEMINI)).contents[1];
    expect(parts.map((part) => part.thoughtSignature)).toEqual([
      expect.stringMatching(/^signed:/),
      undefined,
    ]);
  });

  it('gives a compatible server its reasoning text back', async () => {
    expect((await secondRequest(COMPATIBLE)).messages[2].reasoning_content).toBe(
      'Planning the next step.',
    );
  });
});

describe('a compatible server', () => {
  it('gets distinct call ids even if it repeats its own', async () => {
    const { model } = await connect(COMPATIBLE, () => calls([...LOOK, 'call_0']));
    const messages = [user('Go.')];
    const ids = new Set();
    for (let turn = 0; turn < 3; turn++)
      ids.add((await takeTurn(model, messages)).message.calls[0].id);
    expect(ids.size).toBe(3);
  });

  it('has its tokens estimated if it reports none', async () => {
    const { model } = await connect(COMPATIBLE, () => answers('Fine.'), { reportsUsage: false });
    const { usage } = await ask(model, [user('x'.repeat(40_000))]);
    expect(usage.inputTokens).toBeGreaterThan(10_000);
    expect(usage.inputTokens).toBeLessThan(10_200);
  });
});
