/**
 * How far a watcher has come. It is worked out from the run alone, so an event's id means the same
 * to every server, before and after a restart.
 */
export interface Position {
  turn: number;
  /** The events from history since the turn began. */
  count: number;
  /** What the watcher holds of the turn's text. Undefined once the turn has ended. */
  text?: TextMark;
}

export interface TextMark {
  length: number;
  hash: number;
}

export const NO_TEXT: TextMark = { length: 0, hash: 0x811c9dc5 };
export const EVENT_ID = /^(\d{1,9})\.(\d{1,9})(?:\.(\d{1,9})\.(\d{1,10}))?(?:~([\w-]{1,64}))?$/;

/** FNV-1a, which can go on from where it stopped. */
export function extendMark({ length, hash }: TextMark, text: string): TextMark {
  let next = hash;
  for (let index = 0; index < text.length; index++)
    next = Math.imul(next ^ text.charCodeAt(index), 0x01000193) >>> 0;
  return { length: length + text.length, hash: next };
}

export function isAfter(a: Position, b: Position): boolean {
  return a.turn > b.turn || (a.turn === b.turn && a.count > b.count);
}

export function formatPosition({ turn, count, text }: Position): string {
  return [turn, count, ...(text ? [text.length, text.hash] : [])].join('.');
}

/** `ended` is the execution whose `finished` event had this id. */
export function parseEventId(id: string | undefined): Position & { ended?: string } {
  const [, turn = 0, count = 0, length, hash, ended] = EVENT_ID.exec(id ?? '') ?? [];
  const text = length === undefined ? undefined : { length: Number(length), hash: Number(hash) };
  return { turn: Number(turn), count: Number(count), text, ended };
}
