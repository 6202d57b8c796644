import { bagOf, bm25, tally } from '../../core/language/bm25.ts';
import { singleLine, withoutMarkup } from '../../core/language/markdown.ts';
import { sentencesOf } from '../../core/language/sentences.ts';
import { termsOf, UNSPACED } from '../../core/language/terms.ts';

/** A whole sentence of prose, as one line without markup other than code spans. */
export interface Candidate {
  text: string;
  terms: string[];
  heading: string;
  /** The rank of the source that it is from, counting from 0. */
  source: number;
  /** The block of its heading. */
  section: number;
  block: number;
  /** Consecutive only for sentences that follow each other in one paragraph. */
  position: number;
}

const MAX_SENTENCE_LENGTH = 700;
const MAX_CONSIDERED = 400;
/** A sentence that scores below this share of the best one is weak. */
const MIN_SHARE = 0.35;
/** Weak sentences are taken only from the best source, until this share of the length is used. */
const MIN_FILL = 0.4;
/** The sentences of each later search hit count for this much less. */
const RANK_DECAY = 0.85;
/** Words that say what kind of answer is wanted, and not what it is about. */
const FRAMING = new Set(
  termsOf(
    'explain describe summarize summarise tell overview research please work happen know find',
  ),
);
const WORD = new RegExp(`[${UNSPACED}]{1,2}|\\p{L}[\\p{L}\\p{M}'’-]*`, 'gu');
const BOILERPLATE =
  /\b(?:all rights reserved|(?:uses?|accept(?: all)?) cookies|click here|sign (?:up|in) (?:for|to) (?:our|the|get|continue)|subscribe to (?:our|the newsletter)|our newsletter|enable javascript|follow us|share this|read more|skip to)\b|©|^(?:photo|image|advertisement|related|see also)\b/i;
/** Opens with a word that points back at the sentence before. */
const DEPENDENT =
  /^(?:it|its|this|that|these|those|they|their|he|she|his|her|such|but|however|so|then|otherwise|instead|also|and|both)\b/i;

export function focusTermsOf(focus: string): string[] {
  const terms = [...new Set(termsOf(focus))];
  const subject = terms.filter((term) => !FRAMING.has(term));
  return subject.length > 0 ? subject : terms;
}

export function candidatesOf(text: string, source = 0): Candidate[] {
  let heading = '';
  let section = -1;
  return sentencesOf(text).flatMap(({ start, end, kind, block }, index) => {
    if (kind === 'other' || end - start > MAX_SENTENCE_LENGTH * 3) return [];
    const written = singleLine(text.slice(start, end).replace(/\n[ >]+/g, ' '));
    const plain = singleLine(withoutMarkup(written));
    if (kind === 'heading') [heading, section] = [plain.length <= 120 ? plain : '', block];
    if (kind === 'heading' || !isReadable(plain)) return [];
    return [
      {
        text: plain,
        terms: termsOf(plain),
        heading,
        source,
        section,
        block,
        position: index + block,
      },
    ];
  });
}

function isReadable(sentence: string): boolean {
  const prose = sentence.replace(/`[^`]+`/g, 'code');
  const words = prose.match(WORD) ?? [];
  const capitalised = words.filter((word) => /^\p{Lu}\p{Ll}/u.test(word));
  return (
    sentence.length <= MAX_SENTENCE_LENGTH &&
    words.length >= 4 &&
    /[.!。！।]["'”’»)」]{0,2}$/.test(prose) &&
    !/\.\.\.$|^[,;:.)\]]|^\p{Ll}+\s/u.test(prose.replace(/^code\b/, 'Code')) &&
    words.join('').length >= prose.length * 0.5 &&
    (capitalised.length < words.length * 0.75 || words.length < 6) &&
    !/[{}|`]|=>|\]\(|<\/|\/>| [·»›•] /.test(prose) &&
    prose.split('(').length === prose.split(')').length &&
    prose.split(/["“”„]/).length % 2 === 1 &&
    !BOILERPLATE.test(prose) &&
    // A summary is read again as Markdown, and must still say the same.
    withoutMarkup(sentence) === sentence
  );
}

/**
 * The sentences that match the focus best, without repeats, best first. With no focus they are the
 * ones that use the text's most frequent words. Empty if nothing matches. `maxLength` has room for
 * their headings and for blank lines between them.
 */
export function pickSentences(
  candidates: Candidate[],
  focus: string[],
  maxLength: number,
): Candidate[] {
  const scores = scoresOf(candidates, focus);
  const ranked = candidates
    .map((sentence, index) => ({ sentence, index, score: scores[index] ?? 0 }))
    .sort((a, b) => b.score - a.score)
    .slice(0, MAX_CONSIDERED);
  const floor = (ranked[0]?.score ?? 0) * MIN_SHARE;
  const picked: Candidate[] = [];
  let room = maxLength;
  const take = (sentence: Candidate | undefined): boolean => {
    if (!sentence || picked.some((other) => repeats(other, sentence))) return false;
    const { text, heading } = sentence;
    const isHeaded = !heading || picked.some((other) => other.section === sentence.section);
    const cost = text.length + 2 + (isHeaded ? 0 : heading.length + 5);
    if (cost > room) return false;
    room -= cost;
    picked.push(sentence);
    return true;
  };
  const neighbour = (index: number, step: number): Candidate | undefined => {
    const [own, other] = [candidates[index], candidates[index + step]];
    return own && other?.source === own.source && other.position === own.position + step
      ? other
      : undefined;
  };
  const relevant = ranked.filter(({ score }) => score > 0);
  for (const { sentence, index, score } of relevant) {
    const fills = room > maxLength * (1 - MIN_FILL) && sentence.source === picked[0]?.source;
    if (score <= floor && !fills) continue;
    if (!take(sentence)) continue;
    if (DEPENDENT.test(sentence.text)) take(neighbour(index, -1));
    if (DEPENDENT.test(neighbour(index, 1)?.text ?? '')) take(neighbour(index, 1));
  }
  // What follows a match often completes it without repeating its words.
  for (const { sentence, index } of relevant)
    if (picked.includes(sentence)) take(neighbour(index, 1));
  return picked;
}

function scoresOf(candidates: Candidate[], focus: string[]): number[] {
  const query = focus.length > 0 ? focus : frequentTerms(candidates);
  const headings = new Map(
    [...new Set(candidates.map((c) => c.heading))].map((h) => [h, termsOf(h)]),
  );
  // The padding keeps BM25 from favouring sentences that are too short to say anything.
  const bags = candidates.map(({ terms, heading }) => {
    const [own, above] = [bagOf(terms), headings.get(heading) ?? []];
    const count = (term: string): number => own.count(term) + (above.includes(term) ? 0.4 : 0);
    return { length: Math.max(terms.length, 14), count };
  });
  return bm25(query, bags).map((score, index) => {
    const matched = query.filter((term) => bags[index]?.count(term)).length;
    const opensParagraph = candidates[index - 1]?.block !== candidates[index]?.block;
    return (
      score *
      Math.sqrt(matched) *
      (opensParagraph ? 1.15 : 1) *
      RANK_DECAY ** (candidates[index]?.source ?? 0)
    );
  });
}

function frequentTerms(candidates: Candidate[]): string[] {
  const counts = new Map<string, number>();
  for (const { terms } of candidates) tally(terms, counts);
  return [...counts]
    .sort(([, a], [, b]) => b - a)
    .slice(0, 12)
    .map(([term]) => term);
}

export function repeats(a: Pick<Candidate, 'terms'>, b: Pick<Candidate, 'terms'>): boolean {
  const [first, second] = [new Set(a.terms), new Set(b.terms)];
  const shared = [...first].filter((term) => second.has(term)).length;
  return shared >= 0.75 * Math.max(first.size, second.size) || shared === second.size;
}

/** Puts picked sentences back in order, and joins those that follow each other. */
export function passagesOf(picked: Candidate[]): Candidate[][] {
  const passages: Candidate[][] = [];
  for (const sentence of picked.toSorted(
    (a, b) => a.source - b.source || a.position - b.position,
  )) {
    const last = passages.at(-1)?.at(-1);
    const follows = last?.source === sentence.source && last.position + 1 === sentence.position;
    if (follows) passages.at(-1)?.push(sentence);
    else passages.push([sentence]);
  }
  return passages;
}

export function textOf(passage: Candidate[]): string {
  return passage
    .map(({ text }) => text)
    .join(' ')
    .replace(/(?<=[。！]) /g, '');
}
