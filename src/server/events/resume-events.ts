import type { RunEvent, RunStep } from '../../core/steps.ts';
import { extendMark, isAfter, NO_TEXT, type Position } from './position.ts';
import type { ContentReader } from './step-content.ts';

export interface PlacedEvent {
  event: RunEvent;
  /** Where a watcher stands once it has this event. */
  position: Position;
}

/**
 * The events that a watcher at `from` lacks. A finished turn's `text` events, less those discarded,
 * always add up to its whole reply, however late the watcher came and whatever the live log lost.
 */
export async function* resumeEvents(
  events: AsyncIterable<RunEvent>,
  content: ContentReader,
  from: Position = { turn: 0, count: 0 },
): AsyncGenerator<PlacedEvent> {
  let replayed: Position = { turn: 0, count: 0 };
  let watcher = from;
  /** The text of the watcher's turn, as this replay has it. */
  let text = '';
  /** False until the text that the watcher came with has been compared with `text`. */
  let inStep = !from.text?.length;

  function place(event: RunEvent, change: Partial<Position>): PlacedEvent {
    watcher = { ...watcher, ...change };
    return { event, position: watcher };
  }

  function* discard(): Generator<PlacedEvent> {
    inStep = true;
    if (watcher.text?.length)
      yield place({ type: 'text-discarded', turn: watcher.turn }, { text: NO_TEXT });
  }

  function* catchUp(compare: boolean): Generator<PlacedEvent> {
    const { length, hash } = watcher.text ?? NO_TEXT;
    if (compare && extendMark(NO_TEXT, text.slice(0, length)).hash !== hash) yield* discard();
    inStep = true;
    const held = watcher.text ?? NO_TEXT;
    const rest = text.slice(held.length);
    if (!rest) return;
    yield place({ type: 'text', turn: watcher.turn, text: rest }, { text: extendMark(held, rest) });
  }

  for await (const event of events) {
    if (event.type === 'text' || event.type === 'text-discarded') {
      if (event.turn !== watcher.turn || !watcher.text) continue;
      text = event.type === 'text' ? text + event.text : '';
      if (event.type === 'text-discarded') yield* discard();
      else if (text.length >= watcher.text.length) yield* catchUp(!inStep);
      continue;
    }
    if (event.type === 'finished') {
      yield place(event, {});
      continue;
    }

    const step = event.type === 'step' ? event.step : undefined;
    if (step && step.turn > replayed.turn) replayed = { turn: step.turn, count: 0 };
    if (isInHistory(step)) replayed = { ...replayed, count: replayed.count + 1 };
    if (isInHistory(step) ? !isAfter(replayed, from) : isAfter(from, replayed)) continue;

    if (step?.kind !== 'turn' || step.turn !== replayed.turn) yield place(event, replayed);
    else if (step.finishedAt) {
      if (watcher.text && watcher.turn === step.turn) {
        const whole = step.status === 'success' ? await content.text(step) : '';
        text = whole ?? (text || step.preview || '');
        yield* catchUp(true);
      }
      yield place(event, { ...replayed, text: undefined });
    } else if (watcher.text && watcher.turn === step.turn) yield place(event, replayed);
    else {
      [text, inStep] = ['', true];
      yield place(event, { ...replayed, text: NO_TEXT });
    }
  }
}

/** Only some watchers see retries, stops and a child run's calls, so these move no position. */
function isInHistory(step: RunStep | undefined): boolean {
  return step?.status !== 'retrying' && step?.status !== 'stopped' && !step?.key.includes('/');
}
