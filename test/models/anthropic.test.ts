import { describe, expect, it } from 'vitest';
import { answers, type Call, calls, script, stops } from '../support/replies.ts';
import { ask, CLAUDE, connect, takeTurn, user } from './helpers.ts';

const LOOK: Call = ['look_up', { word: 'heron' }];
const LONG = 'word '.repeat(1000);

describe('the prompt cache', () => {
  it('holds all of the previous request, in a long chain and after 100 calls', async () => {
    const { model } = await connect(CLAUDE, ({ turn }) =>
      calls(...Array(turn % 10 === 0 ? 100 : 1).fill(LOOK)),
    );
    const messages = [user(LONG)];
    let previous = 0;
    for (let turn = 1; turn <= 25; turn++) {
      const { usage } = await takeTurn(model, messages);
      expect(usage.cacheReadTokens).toBe(previous);
      previous = usage.inputTokens;
      if (turn % 4 === 0) messages.push(user('Also this.'), user('And this.'));
    }
  });

  it("shares an agent's instructions between runs", async () => {
    const { model } = await connect(CLAUDE, () => answers('Fine.'));
    await ask(model, [user('One.')], { system: LONG });
    expect(
      (await ask(model, [user('Two.')], { system: LONG })).usage.cacheReadTokens,
    ).toBeGreaterThan(1000);
  });

  it('is not written for a one-off request', async () => {
    const { model } = await connect(CLAUDE, () => answers('Fine.'));
    expect(
      (await ask(model, [user(LONG)], { system: LONG, cache: false })).usage.cacheWriteTokens,
    ).toBe(0);
  });
});

it('sends its blocks back verbatim', async () => {
  const { fake, model } = await connect(CLAUDE, () =>
    calls('Looking.', ['look_up', { z: 1, a: 2 }]),
  );
  const messages = [user('Go.')];
  const { message } = await takeTurn(model, messages);
  await takeTurn(model, messages);
  expect(message.native.content.map(({ type }) => type)).toEqual(['thinking', 'text', 'tool_use']);
  expect(JSON.stringify(fake.requests[1].body.messages[1].content)).toBe(
    JSON.stringify(message.native.content),
  );
});

it('recovers from edited instructions with one resend, and needs none after that', async () => {
  const { fake, model } = await connect(CLAUDE, () => calls(LOOK));
  const messages = [user('Go.')];
  await takeTurn(model, messages);
  for (let turn = 0; turn < 3; turn++) await takeTurn(model, messages, { system: 'Edited.' });
  expect(fake.requests.map(({ status }) => status)).toEqual([200, 400, 200, 200, 200]);
  expect(fake.requests[1].error).toContain('bound to a different conversation');
  const replies = fake.requests[4].body.messages.filter(({ role }) => role === 'assistant');
  expect(replies.map(({ content }) => content[0].type)).toEqual([
    'tool_use',
    'thinking',
    'thinking',
  ]);
});

it.each(['pause_turn', 'compaction'])('goes on after %s with no user message', async (reason) => {
  const paused = stops(reason, answers('Searching.'));
  const { fake, model } = await connect(
    CLAUDE,
    script(paused, paused, calls(LOOK), answers('Done.')),
  );
  const messages = [user('Go.')];
  const seen = [];
  while (seen.length < 4) seen.push((await takeTurn(model, messages)).stop);
  expect(seen).toEqual(['pause', 'pause', 'tool_use', 'end']);
  expect(fake.requests[2].body.messages.map(({ role }) => role)).toEqual([
    'user',
    'assistant',
    'assistant',
  ]);
});

it('takes a user message while a server tool is paused', async () => {
  const { model } = await connect(
    CLAUDE,
    script(stops('pause_turn', answers('Searching.')), answers('Done.')),
  );
  const messages = [user('Go.')];
  await takeTurn(model, messages);
  await ask(model, messages);
  expect((await ask(model, [...messages, user('Stop searching.')])).stop).toBe('end');
});

it('names a reply that ran into the context window', async () => {
  const { model } = await connect(CLAUDE, () =>
    stops('model_context_window_exceeded', answers('So')),
  );
  expect((await ask(model)).stop).toBe('context_exceeded');
});

it.each([
  ['claude-sonnet-5-5', undefined],
  ['claude-fable-5-2', undefined],
  ['claude-sonnet-5', { type: 'tool', name: 'look_up' }],
  ['claude-haiku-5-5', { type: 'tool', name: 'look_up' }],
])('forces a call only where the model allows it: %s', async (id, sent) => {
  const { fake, model } = await connect(CLAUDE, () => calls(LOOK), { id });
  await ask(model, undefined, { toolChoice: { tool: 'look_up' } });
  expect(fake.requests[0].body.tool_choice).toEqual(sent);
});
