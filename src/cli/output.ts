import { styleText } from 'node:util';
import { printable } from '../core/text.ts';

export type Style = 'dim' | 'bold' | 'green' | 'yellow' | 'red';

const colourful = process.stderr.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
let midLine = false;

/** Progress, on standard error. Like all output, it is stripped of what a terminal would obey. */
export function say(text: string, style?: Style): void {
  stream(`${midLine ? '\n' : ''}${text}\n`, style);
}

/** Progress that may stop in the middle of a line. */
export function stream(text: string, style?: Style): void {
  const safe = printable(text);
  if (safe) midLine = !safe.endsWith('\n');
  process.stderr.write(
    style && colourful ? styleText(style, safe, { validateStream: false }) : safe,
  );
}

/** Results, on standard output. */
export function print(text: string): void {
  process.stdout.write(`${printable(text)}\n`);
}

export function printJson(value: unknown): void {
  // JSON escapes the low control characters by itself, but not these.
  const json = JSON.stringify(value, null, 2).replace(
    /[\u007f-\u009f\u202a-\u202e\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  process.stdout.write(`${json}\n`);
}

export function printTable(rows: string[][]): void {
  const widths =
    rows[0]?.map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0))) ?? [];
  for (const row of rows)
    print(
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    );
}

export async function flushOutput(): Promise<void> {
  await Promise.all(
    [process.stdout, process.stderr].map((out) => new Promise((done) => out.write('', done))),
  );
}

/** A command as this user would type it. */
export function command(words: string): string {
  return `${process.env.npm_lifecycle_event === 'start' ? 'npm start --' : 'skillchain'} ${words}`;
}
