/** The first row is the header. Pipes in cells are not escaped, so that quotations still match. */
export function markdownTable(rows: string[][]): string {
  const lines = rows
    .map((row) => row.map((cell) => cell.replace(/\s+/g, ' ').trim()))
    .filter((row) => row.some(Boolean));
  const [header, ...body] = lines;
  if (!header) return '';
  const width = lines.reduce((most, row) => Math.max(most, row.length), 0);
  const padded = Array.from({ length: width }, (_, index) => header[index] ?? '');
  return [padded, padded.map(() => '---'), ...body]
    .map((row) => `| ${row.join(' | ')} |`)
    .join('\n');
}
