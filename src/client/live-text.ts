import { z } from 'zod';
import type { Json } from '../core/json.ts';
import type { RunEvent } from '../core/steps.ts';
import type { Store } from '../core/store.ts';

export type TextSource = Pick<Store, 'followLog' | 'readLog'>;

export interface TextFollower {
  /** Sends what is left of the turn's text, and stops. */
  finish(): Promise<void>;
}

const entrySchema = z.object({ writer: z.string(), text: z.string() });

/** Turns a turn's log into events. The text is a preview, so a store that fails only ends it. */
export function followText(
  store: TextSource,
  ref: string,
  turn: number,
  signal: AbortSignal,
  send: (event: RunEvent) => void,
): TextFollower {
  const stop = new AbortController();
  const replaced = new Set<string>();
  let writer: string | undefined;
  let shown = false;
  let taken = 0;

  function take(json: Json): void {
    taken += 1;
    const entry = entrySchema.safeParse(json).data;
    // A frozen worker that wakes up may write after its replacement has begun.
    if (!entry || replaced.has(entry.writer)) return;
    if (writer !== undefined && entry.writer !== writer) {
      replaced.add(writer);
      if (shown) send({ type: 'text-discarded', turn });
      shown = false;
    }
    writer = entry.writer;
    shown ||= entry.text !== '';
    if (entry.text) send({ type: 'text', turn, text: entry.text });
  }

  async function follow(): Promise<void> {
    for await (const entry of store.followLog(ref, AbortSignal.any([signal, stop.signal]))) {
      if (!stop.signal.aborted) take(entry);
    }
  }
  follow().catch(() => undefined);

  return {
    async finish() {
      stop.abort();
      for (const entry of (await store.readLog(ref).catch(() => [])).slice(taken)) take(entry);
    },
  };
}
