import { parse } from 'csv-parse/sync';
import { clip } from '../../core/text.ts';
import { type DocumentText, UnreadableError } from './document.ts';

/** In order of preference: a comma is the likeliest to be part of a value. */
const DELIMITERS = ['\t', ';', '|', ','];
const SAMPLE_ROWS = 50;
/** A column's name is repeated in every row. */
const MAX_NAME_BYTES = 300;

/** One line a row, each value after its column's name, so that any passage stands alone. */
export function readCsv(source: string): DocumentText {
  const stated = /^"?sep=(.)"?\n/i.exec(source);
  const body = source.slice(stated?.[0].length ?? 0);
  let rows: string[][];
  try {
    rows = parseRows(body, stated?.[1] ?? guessDelimiter(body));
  } catch {
    throw new UnreadableError('a quoted CSV value is never closed. Mend it, or export it again.');
  }
  const headerAt = findHeader(rows.slice(0, SAMPLE_ROWS));
  const header = rows[headerAt]?.map((name) => clip(name, MAX_NAME_BYTES));
  const hasHeader = header && rows.length > headerAt + 1 && !filled(header).every(isNumber);
  const lines = rows.flatMap((row, index) => {
    if (!hasHeader || index < headerAt) return filled(row).join(', ');
    if (index === headerAt) return [];
    const named = row.map((value, at) => (value && header[at] ? `${header[at]}: ${value}` : value));
    return filled(named).join('; ');
  });
  return { title: '', text: lines.join('\n\n') };
}

/** Spreadsheets often have a title, notes or a row that groups the columns above the header. */
function findHeader(rows: string[][]): number {
  const widest = Math.max(...rows.map((row) => filled(row).length));
  const first = rows.findIndex((row) => filled(row).length >= Math.max(2, widest / 2));
  const next = filled(rows[first + 1] ?? []);
  const isGrouping = filled(rows[first] ?? []).length <= widest / 2 && next.length === widest;
  return isGrouping && !next.some(isNumber) ? first + 1 : first;
}

function parseRows(source: string, delimiter: string, to?: number): string[][] {
  const options = { delimiter, to, relax_column_count: true, relax_quotes: true };
  return parse(source, { ...options, ltrim: true, skip_empty_lines: true })
    .map((row) => row.map((value) => value.replace(/\s+/g, ' ').trim()))
    .filter((row) => row.some(Boolean));
}

/** The delimiter under which most rows have the same number of values, and more than one. */
function guessDelimiter(source: string): string {
  const scores = DELIMITERS.map((delimiter) => {
    if (!source.includes(delimiter)) return 0;
    try {
      const widths = parseRows(source, delimiter, SAMPLE_ROWS).map((row) => row.length);
      const agreeing = widths.map((width) => widths.filter((w) => w === width && w > 1).length);
      const most = Math.max(0, ...agreeing);
      return most > widths.length / 3 ? most : 0;
    } catch {
      return 0;
    }
  });
  const best = Math.max(...scores);
  return (best > 0 && DELIMITERS[scores.indexOf(best)]) || ',';
}

function filled(row: string[]): string[] {
  return row.filter(Boolean);
}

function isNumber(value: string): boolean {
  return /^[-+]?[\d.,]+$/.test(value);
}
