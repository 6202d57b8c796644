import { useEffect, useState } from 'react';
import type { RunResult } from '../../core/run.ts';
import type { RunStep } from '../../core/steps.ts';
import type { CallContent } from '../../server/events/step-content.ts';
import type { StreamedEvent } from '../../server/routes/events.ts';
import { followRun } from './follow-run.ts';

/** How long events gather before they are drawn: briefly when live, longer in a replay's flood. */
const DRAW_MS = { live: 16, flood: 250 };
const FLOOD_EVENTS = 50;

/** Replaced when it changes, so that the others need not be drawn again. */
export interface Turn {
  number: number;
  step?: RunStep;
  text: string;
  calls: (CallContent & { step: RunStep })[];
  /** What a person said during this turn. */
  steered: string[];
}

export interface Followed {
  turns: Turn[];
  result?: RunResult;
  error?: Error;
}

/** A run's turns as they happen. A new `round` follows it afresh, as after a resume. */
export function useTurns(id: string, round: number): Followed {
  const [followed, setFollowed] = useState<Followed>({ turns: [] });

  useEffect(() => {
    const left = new AbortController();
    const turns = new Map<number, Turn>();
    let newest = 0;
    let result: RunResult | undefined;
    let gathered = 0;
    let delay = DRAW_MS.live;

    function draw(): void {
      delay = gathered > FLOOD_EVENTS ? DRAW_MS.flood : DRAW_MS.live;
      gathered = 0;
      if (!left.signal.aborted) setFollowed({ turns: [...turns.values()], result });
    }

    followRun(id, left.signal, (event) => {
      if (event.type === 'finished') result = event.result;
      else {
        const number = 'step' in event ? event.step.turn : 'turn' in event ? event.turn : newest;
        const before = turns.get(number) ?? { number, text: '', calls: [], steered: [] };
        turns.set(number, { ...before, ...changeOf(before, event) });
        newest = Math.max(newest, number);
      }
      gathered += 1;
      if (gathered === 1) setTimeout(draw, delay);
    }).catch((error: Error) => setFollowed((before) => ({ ...before, error })));
    return () => left.abort();
  }, [id, round]);

  return followed;
}

function changeOf(turn: Turn, event: Exclude<StreamedEvent, { type: 'finished' }>): Partial<Turn> {
  if (event.type === 'text') return { text: turn.text + event.text };
  if (event.type === 'text-discarded') return { text: '' };
  if (event.type === 'steered') return { steered: [...turn.steered, event.message] };
  const { step, content } = event;
  if (step.kind === 'turn') return { step };
  // A child's call may have been decided while the page was away, and is over once the child is.
  const calls = turn.calls.filter(
    (call) => call.step.finishedAt || !step.finishedAt || !call.step.key.startsWith(`${step.key}/`),
  );
  const index = calls.findIndex((call) => call.step.key === step.key);
  calls[index < 0 ? calls.length : index] = { step, ...content };
  return { calls };
}
