import { setImmediate } from 'node:timers/promises';
import { tally } from '../../core/language/bm25.ts';
import { termsOf } from '../../core/language/terms.ts';

const SLICE_LENGTH = 100_000;

/**
 * A document's terms as sorted lines of `term count`. It is searched as it is stored, so loading an
 * index builds nothing.
 */
export async function termTableOf(
  text: string,
  signal: AbortSignal,
): Promise<{ table: string; length: number }> {
  const counts = new Map<string, number>();
  let length = 0;
  for (const slice of slicesOf(text)) {
    if (length > 0) await setImmediate();
    signal.throwIfAborted();
    const terms = termsOf(slice);
    tally(terms, counts);
    length += terms.length;
  }
  const lines = [...counts.keys()].sort().map((term) => `${term} ${counts.get(term)}\n`);
  return { table: lines.join(''), length };
}

export function countIn(table: string, term: string): number {
  let low = 0;
  for (let high = table.length; low < high; ) {
    const start = table.lastIndexOf('\n', ((low + high) >>> 1) - 1) + 1;
    const space = table.indexOf(' ', start);
    const end = table.indexOf('\n', space);
    const found = table.slice(start, space);
    if (found === term) return Number(table.slice(space + 1, end));
    if (found < term) low = end + 1;
    else high = start;
  }
  return 0;
}

/** Parts small enough to work on without holding up the event loop, cut between lines or words. */
export function* slicesOf(text: string): Generator<string> {
  for (let start = 0; start < text.length; ) {
    let slice = text.slice(start, start + SLICE_LENGTH);
    if (start + slice.length < text.length) {
      const cut = ['\n\n', '\n', ' '].map((gap) => slice.lastIndexOf(gap)).find((at) => at > 0);
      slice = slice.slice(0, cut);
    }
    start += slice.length;
    yield slice;
  }
}
