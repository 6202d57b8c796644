import { bagOf, bm25 } from './bm25.ts';
import { readingsOf } from './quotation.ts';
import { type Sentence, type Span, sentencesOf } from './sentences.ts';
import { termsOf } from './terms.ts';
import { WordIndex } from './word-index.ts';

const PASSAGE_LENGTH = 360;
const QUOTED = /["“„«「]([^"“”„«»「」]{8,2000})["”“»」]/g;
const KIND_WEIGHTS = { prose: 1, other: 0.6, heading: 0.5 };

/** What a claim rests on: the words that it quotes if they are there, else the best passage. */
export function findPassage(sourceText: string, claim: string): Span | undefined {
  const index = new WordIndex(sourceText);
  const quoted = [...claim.matchAll(QUOTED)].map(([, words = '']) => words);
  for (const quotation of [claim, ...quoted.sort((a, b) => b.length - a.length)]) {
    for (const reading of readingsOf(quotation)) {
      const words = index.find(reading);
      if (words) return index.offsetsOf(words);
    }
  }
  return bestPassage(sourceText, claim);
}

/** The few sentences that match a query best. Undefined if no term of the query occurs. */
export function bestPassage(text: string, query: string): Span | undefined {
  const wanted = termsOf(query);
  const sentences = sentencesOf(text).flatMap((sentence) => cutToLength(text, sentence));
  const terms = sentences.map(({ start, end }) => termsOf(text.slice(start, end)));
  const passages = sentences.map(({ start, end, kind }, first) => {
    const own = terms[first] ?? [];
    const passage = { start, end, kind, terms: [...own] };
    // A passage opens with a match, and may run on into the next paragraph only from a heading.
    if (!own.some((term) => wanted.includes(term))) return { ...passage, kind: undefined };
    const block = sentences[kind === 'heading' ? first + 1 : first]?.block;
    for (let index = first + 1; ; index++) {
      const next = sentences[index];
      if (!next || next.block !== block || next.end - start > PASSAGE_LENGTH) return passage;
      Object.assign(passage, { end: next.end, kind: next.kind });
      passage.terms.push(...(terms[index] ?? []));
    }
  });
  const scores = bm25(
    wanted,
    passages.map((passage) => bagOf(passage.terms)),
  );
  let best: Span | undefined;
  let bestScore = 0;
  passages.forEach(({ start, end, kind }, index) => {
    const score = kind ? (scores[index] ?? 0) * KIND_WEIGHTS[kind] : 0;
    if (score > bestScore) [best, bestScore] = [{ start, end }, score];
  });
  return best;
}

/** Text without punctuation would otherwise be one passage, however long. */
function cutToLength(text: string, sentence: Sentence): Sentence[] {
  const parts: Sentence[] = [];
  let { start } = sentence;
  while (sentence.end - start > PASSAGE_LENGTH * 1.5) {
    const window = text.slice(start, start + PASSAGE_LENGTH).replace(/[\ud800-\udbff]$/, '');
    const end = start + (window.lastIndexOf(' ') + 1 || window.length);
    parts.push({ ...sentence, start, end });
    start = end;
  }
  return [...parts, { ...sentence, start }];
}
