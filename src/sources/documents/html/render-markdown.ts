import { markdownTable } from '../markdown-table.ts';
import { childElements, findAll, type HtmlElement, type HtmlNode, textOf } from './html-tree.ts';

const BLOCK = new Set(
  `address article aside blockquote body caption center dd details dialog div dl dt fieldset
  figcaption figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr legend li main menu nav ol p pre
  section summary table tbody td tfoot th thead tr ul`.split(/\s+/),
);

/** Light Markdown: headings, lists, tables and fenced code. The words are never escaped. */
export function renderMarkdown(root: HtmlElement): string {
  return render(root).filter(Boolean).join('\n\n');
}

function blocksOf(parent: HtmlElement): string[] {
  const blocks: string[] = [];
  let inline = '';
  const flush = (): void => {
    const lines = inline.split('\n').map((line) => line.replace(/\s+/g, ' ').trim());
    const text = lines
      .join('\n')
      .replace(/\n{3,}/g, '\n\n')
      .trim();
    if (text) blocks.push(text);
    inline = '';
  };
  const visit = (node: HtmlNode): void => {
    if (typeof node === 'string') inline += node.replace(/\s+/g, ' ');
    else if (node.tag === 'br') inline += '\n';
    else if (BLOCK.has(node.tag)) {
      flush();
      for (const block of render(node)) if (block) blocks.push(block);
    } else {
      // Without the mark, ten to the sixth would read as 106.
      const isPower = node.tag === 'sup' && /^[-−+]?\d+$/.test(textOf(node));
      if (isPower && /\d/.test(inline.slice(-1))) inline += '^';
      node.children.forEach(visit);
    }
  };
  parent.children.forEach(visit);
  flush();
  return blocks;
}

function render(element: HtmlElement): string[] {
  const { tag } = element;
  if (/^h[1-6]$/.test(tag)) {
    const text = blocksOf(element).join(' ').replace(/\s+/g, ' ');
    return [text && `${'#'.repeat(Number(tag[1]))} ${text}`];
  }
  if (tag === 'pre') return [code(element)];
  if (tag === 'ul' || tag === 'ol') return [list(element)];
  if (tag === 'table') return table(element);
  return blocksOf(element);
}

function code(element: HtmlElement): string {
  const raw = (node: HtmlNode): string => {
    if (typeof node === 'string') return node;
    const text = node.children.map(raw).join('');
    const endsLine = node.tag === 'br' || BLOCK.has(node.tag);
    return endsLine && !text.endsWith('\n') ? `${text}\n` : text;
  };
  const text = raw(element).replace(/^\n+/, '').trimEnd();
  const classes = `${element.attributes.class} ${findAll(element, 'code')[0]?.attributes.class}`;
  const language = /\blang(?:uage)?-([\w+#-]+)/.exec(classes)?.[1] ?? '';
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return text && `${fence}${language}\n${text}\n${fence}`;
}

function list(element: HtmlElement): string {
  if (!childElements(element).some((child) => child.tag === 'li')) {
    return blocksOf(element).join('\n\n');
  }
  let number = Number.parseInt(element.attributes.start ?? '', 10) || 1;
  const items = childElements(element).map((child) => {
    const text = render(child).join('\n');
    if (!text) return '';
    const bullet = element.tag === 'ol' && child.tag === 'li' ? `${number++}. ` : '- ';
    const marker = child.tag === 'li' ? bullet : '  ';
    return marker + text.replace(/\n(?=.)/g, `\n${' '.repeat(marker.length)}`);
  });
  return items.filter(Boolean).join('\n');
}

function table(element: HtmlElement): string[] {
  const rows = findAll(element, 'tr').map(childElements);
  const isLayout =
    rows.length < 2 ||
    rows.every((cells) => cells.length < 2) ||
    findAll(element, 'table', 'pre', 'h1', 'h2').length > 0 ||
    rows.some((cells) =>
      cells.some((cell) => findAll(cell, 'p', 'br').length > 8 && textOf(cell).length > 1000),
    );
  if (isLayout) return blocksOf(element);
  const [caption] = findAll(element, 'caption');
  return [...(caption ? blocksOf(caption) : []), markdownTable(grid(rows))];
}

/** Keeps each value under its own column where cells span several columns or rows. */
function grid(rows: HtmlElement[][]): string[][] {
  const span = (cell: HtmlElement, name: string): number =>
    Math.min(Math.max(Number.parseInt(cell.attributes[name] ?? '', 10) || 1, 1), 50);
  const texts = rows.map((): string[] => []);
  rows.forEach((cells, top) => {
    let column = 0;
    for (const cell of cells) {
      while (texts[top]?.[column] !== undefined) column++;
      const width = span(cell, 'colspan');
      for (const row of texts.slice(top, top + span(cell, 'rowspan'))) {
        for (let offset = 0; offset < width; offset++) row[column + offset] = '';
      }
      texts[top]?.splice(column, 1, blocksOf(cell).join(' '));
    }
  });
  return texts.map((row) => Array.from(row, (text) => text ?? ''));
}
