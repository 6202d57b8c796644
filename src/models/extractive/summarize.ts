import { singleLine } from '../../core/language/markdown.ts';
import { bestPassage } from '../../core/language/passage.ts';
import { createQuotationTest, readingsOf } from '../../core/language/quotation.ts';
import { head } from '../../core/text.ts';
import {
  type Candidate,
  candidatesOf,
  focusTermsOf,
  passagesOf,
  pickSentences,
  textOf,
} from './pick-sentences.ts';

/**
 * The text's most relevant sentences, word for word, in their order and under their headings. Each
 * paragraph is one unbroken passage. `maxLength` counts characters, and is never exceeded.
 */
export function summarizeExtractively(
  text: string,
  { focus = '', maxLength }: { focus?: string | undefined; maxLength: number },
): string {
  if (text.length <= maxLength) return text;
  const candidates = candidatesOf(text);
  const holds = createQuotationTest(text);
  for (const terms of [focusTermsOf(focus), []]) {
    const passages = passagesOf(pickSentences(candidates, terms, maxLength)).filter((passage) =>
      holds(readingsOf(textOf(passage))),
    );
    if (passages.length > 0) return render(passages);
  }
  // No whole sentence fits, or there is none, as in a table.
  const excerpt = singleLine(head(text.slice(bestPassage(text, focus)?.start), maxLength * 2));
  if (excerpt.length <= maxLength) return excerpt;
  return head(`${head(excerpt, Math.max(0, maxLength - 1)).replace(/ \S{0,30}$/, '')}…`, maxLength);
}

function render(passages: Candidate[][]): string {
  return passages
    .map((passage, index) => {
      const heading = passage[0]?.heading;
      const isNew = heading && heading !== passages[index - 1]?.[0]?.heading;
      return isNew ? `## ${heading}\n\n${textOf(passage)}` : textOf(passage);
    })
    .join('\n\n');
}
