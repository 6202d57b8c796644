import type { Span } from './sentences.ts';
import { fold, UNSPACED } from './terms.ts';

const LETTER = `(?![${UNSPACED}])[\\p{L}\\p{M}]`;
/**
 * Punctuation is ignored, except where it changes the meaning: a number keeps its sign, its
 * decimals and its unit symbol, and "can't" is not "can".
 */
const WORD = new RegExp(
  [
    '(?:(?<![\\p{L}\\p{N}%)-])[-−])?\\p{Nd}{1,64}(?:[.,]\\p{Nd}{1,64}){0,8}',
    `(?:${LETTER}){1,64}(?:(?:\\*{1,2}|\\u00ad|['’](?=[tT](?!\\p{L})))(?:${LETTER}){1,64}){0,8}`,
    `[${UNSPACED}][\\u3099\\u309a]?`,
    '[\\p{Sc}%％\\p{No}]',
  ].join('|'),
  'gu',
);
const GRAM = 3;

function normalize(word: string): string {
  return fold(word).replace(/[*'’]/g, '').replace('−', '-');
}

/** The words by which quotations are compared. */
export function wordsOf(text: string): string[] {
  return (text.match(WORD) ?? []).map(normalize);
}

/** Finds runs of words in a text, in a time that depends on the run and hardly on the text. */
export class WordIndex {
  readonly #text: string;
  readonly #vocabulary = new Map<string, number>();
  readonly #words: number[] = [];
  readonly #positionsByWidth = new Map<number, Positions>();

  constructor(text: string) {
    this.#text = text;
    const idsBySpelling = new Map<string, number>();
    for (const spelling of text.match(WORD) ?? []) {
      let id = idsBySpelling.get(spelling);
      if (id === undefined) {
        const word = normalize(spelling);
        id = this.#vocabulary.get(word) ?? this.#vocabulary.size;
        this.#vocabulary.set(word, id);
        idsBySpelling.set(spelling, id);
      }
      this.#words.push(id);
    }
  }

  /** Where the pieces first stand in order, with anything between them. Counted in words. */
  find(pieces: readonly (readonly string[])[]): Span | undefined {
    let start: number | undefined;
    let end = 0;
    for (const piece of pieces.filter(({ length }) => length > 0)) {
      const at = this.#indexOf(piece, end);
      if (at === undefined) return undefined;
      start ??= at;
      end = at + piece.length;
    }
    return start === undefined ? undefined : { start, end };
  }

  /** Turns a result of `find` into offsets in the text. */
  offsetsOf(words: Span): Span {
    const span = { start: 0, end: 0 };
    let position = 0;
    for (const match of this.#text.matchAll(WORD)) {
      if (position === words.start) span.start = match.index;
      span.end = match.index + match[0].length;
      if (++position === words.end) break;
    }
    return span;
  }

  #indexOf(piece: readonly string[], from: number): number | undefined {
    const ids = piece.map((word) => this.#vocabulary.get(word) ?? -1);
    if (ids.includes(-1)) return undefined;
    const width = Math.min(GRAM, ids.length);
    const positions = this.#positionsByWidth.get(width) ?? positionsOf(this.#words, width);
    this.#positionsByWidth.set(width, positions);

    let rarest = { offset: 0, places: positions(ids, 0) };
    for (let offset = 1; offset + width <= ids.length; offset++) {
      const places = positions(ids, offset);
      if (places.length < rarest.places.length) rarest = { offset, places };
    }
    const { offset, places } = rarest;
    const first = partitionPoint(places, (place) => place < from + offset);
    for (const place of places.subarray(first)) {
      const start = place - offset;
      if (ids.every((id, index) => this.#words[start + index] === id)) return start;
    }
    return undefined;
  }
}

/** The ascending places where the words at `ids[at]` and after it may stand. */
type Positions = (ids: readonly number[], at: number) => Int32Array;

/** A counting sort of all places by the hash of the `width` words that start there. */
function positionsOf(words: readonly number[], width: number): Positions {
  const buckets = words.length + 1;
  const hash = (ids: readonly number[], at: number): number => {
    let value = 0;
    for (let index = at; index < at + width; index++) {
      value = Math.imul(value ^ (value >>> 15) ^ (ids[index] ?? 0), 0x9e3779b1);
    }
    return (value >>> 1) % buckets;
  };
  const hashes = words.map((_, at) => hash(words, at));
  const bounds = new Int32Array(buckets + 1);
  for (const bucket of hashes) bounds[bucket] = (bounds[bucket] ?? 0) + 1;
  for (let bucket = 1; bucket <= buckets; bucket++) {
    bounds[bucket] = (bounds[bucket] ?? 0) + (bounds[bucket - 1] ?? 0);
  }
  const places = new Int32Array(words.length);
  for (let at = words.length - 1; at >= 0; at--) {
    const bucket = hashes[at] ?? 0;
    const slot = (bounds[bucket] ?? 0) - 1;
    bounds[bucket] = slot;
    places[slot] = at;
  }
  return (ids, at) => {
    const bucket = hash(ids, at);
    return places.subarray(bounds[bucket], bounds[bucket + 1]);
  };
}

/** The number of leading items for which `isBefore` holds, by binary search. */
export function partitionPoint<Item>(
  items: ArrayLike<Item>,
  isBefore: (item: Item) => boolean,
): number {
  let low = 0;
  for (let high = items.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (isBefore(items[middle] as Item)) low = middle + 1;
    else high = middle;
  }
  return low;
}
