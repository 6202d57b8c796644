/** A printed line. Positions are in points, and `y` grows up the page. */
export interface PdfLine {
  text: string;
  left: number;
  right: number;
  y: number;
  size: number;
}

const SENTENCE_END = /[.!?:。！？]["'”’)]?$/;
const LIST_ITEM = /^(?:[•◦▪●*–-]|\d{1,2}[.)])\s/;
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}、。，]/u;

/** Paragraphs from the lines of each page, without running headers and page numbers. */
export function joinLines(pages: PdfLine[][]): string {
  const lines = withoutFurniture(pages).flat();
  for (const line of lines) line.text = line.text.trim();
  const spacing = usualSpacing(lines);
  const words = new Set(lines.flatMap(({ text }) => text.toLowerCase().match(/[\p{L}-]+/gu) ?? []));
  return lines
    .map((line, index) => {
      const next = lines[index + 1];
      if (!next) return line.text;
      if (endsParagraph(line, next, spacing)) return `${line.text}\n\n`;
      return runOn(line.text, next.text, words);
    })
    .join('');
}

/** The first lines in the page's largest type, if that stands out from the rest. */
export function largestLines(page: PdfLine[]): string {
  const sizes = page.map(({ size }) => size).sort((a, b) => a - b);
  const top = page.slice(0, 10);
  const largest = Math.max(...top.map(({ size }) => size));
  if (largest < (sizes[Math.floor((sizes.length - 1) / 2)] ?? 0) * 1.2) return '';
  const first = top.findIndex(({ size }) => size === largest);
  const end = top.findIndex(({ size }, index) => index > first && size < largest);
  return top
    .slice(first, end < 0 ? undefined : end)
    .map(({ text }) => text)
    .join(' ');
}

function withoutFurniture(pages: PdfLine[][]): PdfLine[][] {
  const shape = ({ text, y }: PdfLine): string => `${Math.round(y)} ${text.replace(/\d+/g, '#')}`;
  const edges = pages.map((lines) => {
    const sorted = lines.toSorted((a, b) => a.y - b.y);
    // A margin sets a header or a footer off from the body.
    return [sorted.slice(0, 2), sorted.slice(-2).reverse()].flatMap(([edge, inner]) =>
      edge && inner && Math.abs(edge.y - inner.y) > edge.size * 2 ? edge : [],
    );
  });
  const seen = new Map<string, number>();
  for (const line of edges.flat()) seen.set(shape(line), (seen.get(shape(line)) ?? 0) + 1);
  const repeats = (line: PdfLine): boolean =>
    /^\d{1,3}$/.test(line.text) || (seen.get(shape(line)) ?? 0) >= Math.max(3, pages.length / 3);
  return pages.map((lines, page) =>
    lines.filter((line) => !(edges[page]?.includes(line) && repeats(line))),
  );
}

/** The distance between lines within a paragraph, in font sizes. */
function usualSpacing(lines: PdfLine[]): number {
  const gaps = lines
    .map((line, index) => (line.y - (lines[index + 1]?.y ?? line.y)) / line.size)
    .filter((gap) => gap > 0.9 && gap < 2.6)
    .sort((a, b) => a - b);
  return gaps[Math.floor(gaps.length / 4)] ?? 1.2;
}

function endsParagraph(line: PdfLine, next: PdfLine, spacing: number): boolean {
  if (LIST_ITEM.test(next.text) || Math.abs(line.size - next.size) > line.size * 0.12) return true;
  const finished = SENTENCE_END.test(line.text);
  if (!finished && /^\p{Ll}/u.test(next.text)) return false;
  const gap = (line.y - next.y) / line.size;
  const startsColumn = gap <= 0;
  if (startsColumn) return finished;
  if (gap > spacing * 1.25) return true;
  const indented = next.left - line.left > line.size * 0.8;
  const short = next.right - line.right > line.size * 8;
  return short || (finished && indented);
}

/** A hyphen at the end of a line stays only if the document spells the word so elsewhere. */
function runOn(text: string, next: string, words: Set<string>): string {
  if (UNSPACED.test(text.slice(-1)) && UNSPACED.test(next.slice(0, 1))) return text;
  const before = /([\p{L}\p{N}-]+)[-\u00ad\u2010]$/u.exec(text.slice(-40))?.[1]?.toLowerCase();
  if (!before) return `${text} `;
  const after = /^\p{Ll}+/u.exec(next)?.[0];
  if (!after || /[\d-]/.test(before) || words.has(`${before}-${after}`)) return text;
  const compound = words.has(before) && before.length > 3 && !words.has(before + after);
  return compound ? text : text.slice(0, -1);
}
