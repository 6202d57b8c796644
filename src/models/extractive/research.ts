import { z } from 'zod';
import { escapeMarkdown } from '../../core/language/markdown.ts';
import { createQuotationTest, readingsOf } from '../../core/language/quotation.ts';
import { termsOf } from '../../core/language/terms.ts';
import { NO_EVIDENCE } from '../../core/research-task.ts';
import { head, oneLine } from '../../core/text.ts';
import { type Conversation, type Source, type Step, sourceSchema } from './conversation.ts';
import { type Finding, type Findings, headingOf, linkOf, quotable } from './findings.ts';
import {
  type Candidate,
  candidatesOf,
  focusTermsOf,
  passagesOf,
  pickSentences,
  textOf,
} from './pick-sentences.ts';

const HITS = 8;
const SOURCES = 4;
const MAX_QUERY_LENGTH = 400;
const MAX_PAGES = 4;
const SUMMARY_LENGTH = 2000;
const NOTE_LENGTH = 3000;
const HIGHLIGHTS = 3;

const searchSchema = z.object({ results: z.array(sourceSchema) });
const pageSchema = sourceSchema.extend({ text: z.string(), nextOffset: z.number().nullish() });
const summarySchema = z.object({ summary: z.string() });

interface Reading extends Source {
  /** The URL that it was asked for by. */
  asked: string;
  pages: string[];
  nextOffset: number | undefined;
}

/** The next step of search, read and summarise, or the findings once those are done. */
export function research(conversation: Conversation): Step | Findings {
  const query = head(oneLine(conversation.task.topic, 4 * MAX_QUERY_LENGTH), MAX_QUERY_LENGTH);
  if (!query) return 'There is no question to research.';
  if (!conversation.has('web_search') || !conversation.has('fetch_page')) {
    return 'The extractive model can only search and quote, and this agent lacks web_search or fetch_page. Set ANTHROPIC_API_KEY or name a model with --model.';
  }
  const search = conversation.callsOf('web_search', searchSchema).at(-1);
  if (!search) return [{ name: 'web_search', input: { query, maxResults: HITS } }];
  if (!search.output) return `The search failed: ${escapeMarkdown(oneLine(search.content, 600))}`;
  const hits = [...new Set(search.output.results.map(({ url }) => url))];
  if (hits.length === 0) return 'The search found nothing on this topic.';

  const fetches = conversation.callsOf('fetch_page', pageSchema);
  const readings = readingsFrom(conversation);
  const untried = hits.filter((url) => !fetches.some(({ input }) => input.url === url));
  const next = untried.slice(0, Math.max(0, SOURCES - readings.length));
  if (next.length > 0) return next.map((url) => ({ name: 'fetch_page', input: { url } }));
  if (readings.length === 0) {
    const reason = escapeMarkdown(oneLine(fetches[0]?.content ?? '', 400));
    return `None of the search hits could be read. The first failed with: ${reason}`;
  }

  const focus = focusTermsOf(query);
  const summaries = conversation.callsOf('summarize_text', summarySchema);
  if (summaries.length === 0) {
    const calls = conversation.has('summarize_text')
      ? readings.map(({ url }) => ({
          name: 'summarize_text',
          input: { url, focus: query, maxLength: SUMMARY_LENGTH },
        }))
      : readings
          .filter((reading) => paysToReadOn(reading, focus))
          .map(({ asked, nextOffset = 0 }) => ({
            name: 'fetch_page',
            input: { url: asked, offset: nextOffset },
          }));
    if (calls.length > 0) return calls;
  }
  const candidates = readings.flatMap((reading, index) => {
    const summary = summaries.find(({ input }) => input.url === reading.url)?.output?.summary;
    const sentences = quotableSentences(reading, summary, index);
    return isRelevant(reading, sentences, focus) ? sentences : [];
  });
  const picked = focus.length > 0 ? pickSentences(candidates, focus, NOTE_LENGTH) : [];
  if (picked.length === 0)
    return `${NO_EVIDENCE} the sources that were read have no sentence on this topic.`;
  return findingsOf(picked, readings);
}

function readingsFrom(conversation: Conversation): Reading[] {
  const readings = new Map<string, Reading>();
  for (const { input, output } of conversation.callsOf('fetch_page', pageSchema)) {
    const earlier = [...readings.values()].find(({ asked }) => asked === input.url);
    if (earlier) earlier.nextOffset = output?.nextOffset ?? undefined;
    if (!output) continue;
    if (earlier) earlier.pages.push(output.text);
    else if (!readings.has(output.url)) {
      const nextOffset = output.nextOffset ?? undefined;
      readings.set(output.url, {
        ...output,
        asked: `${input.url}`,
        pages: [output.text],
        nextOffset,
      });
    }
  }
  return [...readings.values()];
}

/** Reads on until the topic has come up and then stopped coming up. */
function paysToReadOn({ pages, nextOffset }: Reading, focus: string[]): boolean {
  if (nextOffset === undefined || pages.length >= MAX_PAGES) return false;
  const matches = pages.map((page) => covers(termsOf(page), focus));
  return matches.at(-1) === true || !matches.includes(true);
}

/** One shared word of a long topic is chance. */
function covers(terms: string[], focus: string[]): boolean {
  const found = focus.filter((term) => terms.includes(term));
  return found.length >= Math.min(Math.ceil(focus.length / 2), 4);
}

function isRelevant({ title }: Reading, sentences: Candidate[], focus: string[]): boolean {
  const terms = sentences.flatMap(({ terms, heading }) => [...terms, ...termsOf(heading)]);
  return covers([...termsOf(title), ...terms], focus);
}

function quotableSentences(
  reading: Reading,
  summary: string | undefined,
  index: number,
): Candidate[] {
  const text = reading.pages.join('');
  // A summary that the text at hand cannot confirm is trusted only for the part not seen.
  const isConfirmable = summary === undefined || reading.nextOffset === undefined;
  const holds = createQuotationTest(isConfirmable ? text : summary);
  const confirmed = (from: string): Candidate[] =>
    passagesOf(candidatesOf(from, index)).flatMap((passage) =>
      holds(readingsOf(quotable(textOf(passage)))) ? passage : [],
    );
  const fromSummary = confirmed(summary ?? '');
  return fromSummary.length > 0 || !isConfirmable ? fromSummary : confirmed(text);
}

/** One section for each source, in the order of the search. */
function findingsOf(picked: Candidate[], readings: Reading[]): Findings {
  const passages = passagesOf(picked);
  const findingOf = (source: number, from: Candidate[][]): Finding[] => {
    const reading = readings[source];
    const own = from.filter(([first]) => first?.source === source);
    if (!reading) return [];
    return [{ passages: own.map((passage) => quotable(textOf(passage))), link: linkOf(reading) }];
  };
  const sourcesIn = (sentences: Candidate[]): number[] => [
    ...new Set(sentences.map((s) => s.source)),
  ];
  const best = [
    ...new Set(
      picked.flatMap((sentence) => passages.filter((passage) => passage.includes(sentence))),
    ),
  ].slice(0, HIGHLIGHTS);
  return {
    sections: sourcesIn(passages.flat()).map((source) => {
      const { title, path, url } = readings[source] ?? {};
      return {
        heading: headingOf(title || path || url || ''),
        findings: findingOf(source, passages),
      };
    }),
    highlights: sourcesIn(best.flat()).flatMap((source) => findingOf(source, best)),
  };
}
