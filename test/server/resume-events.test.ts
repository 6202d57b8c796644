import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatPosition, parseEventId } from '#src/server/events/position';
import { resumeEvents } from '#src/server/events/resume-events';

const pieces = fc.array(
  fc.string({ unit: fc.constantFrom('a', 'b'), minLength: 1, maxLength: 3 }),
  {
    maxLength: 4,
  },
);
/** Each turn's attempts, of which the last counts. */
const runs = fc.array(fc.array(pieces, { minLength: 1, maxLength: 3 }), {
  minLength: 1,
  maxLength: 3,
});

/** What the client's `watch` gives: of each turn's live log, only the first `seen` entries. */
async function* watch(run: string[][][], seen: number) {
  for (const [index, attempts] of run.entries()) {
    const turn = index + 1;
    const step = { key: `${turn}`, kind: 'turn', turn };
    yield { type: 'step', step: { ...step, status: 'running' } };
    yield* attempts
      .flatMap((attempt, number) => [
        ...(number > 0 ? [{ type: 'text-discarded', turn }] : []),
        ...attempt.map((text) => ({ type: 'text', turn, text })),
      ])
      .slice(0, seen);
    yield { type: 'step', step: { ...step, status: 'success', finishedAt: 'then' } };
  }
}

test('wherever a watcher reconnects, it ends with each step once and each reply whole', async () => {
  const visits = fc.array(fc.record({ seen: fc.nat(15), takes: fc.nat(6) }), { maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(runs, visits, async (run, early) => {
      const replies = run.map((attempts) => attempts.at(-1)?.join(''));
      const content = { text: async ({ turn }) => replies[turn - 1] };
      const texts = run.map(() => '');
      const steps = [];
      let lastId: string | undefined;
      for (let { seen, takes } of [...early, { seen: 5, takes: Infinity }]) {
        const events = resumeEvents(watch(run, seen), content, parseEventId(lastId));
        for await (const { event, position } of events) {
          if (takes-- <= 0) break;
          if (event.type === 'step') steps.push(event.step.status);
          else texts[event.turn - 1] = event.text ? texts[event.turn - 1] + event.text : '';
          lastId = formatPosition(position);
        }
      }
      expect(texts).toEqual(replies);
      expect(steps).toEqual(run.flatMap(() => ['running', 'success']));
    }),
    { seed: 7, numRuns: 1000 },
  );
});
