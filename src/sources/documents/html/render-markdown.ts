import { markdownTable } from '../markdown-table.ts';

const TEXT_NODE = 3;
const ELEMENT_NODE = 1;
const BLOCK = new Set(
  `address article aside blockquote body caption center dd details dialog div dl dt fieldset
  figcaption figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr legend li main menu nav ol p pre
  section summary table tbody td tfoot th thead tr ul`.split(/\s+/),
);

/** Light Markdown: headings, lists, tables and fenced code. The words are never escaped. */
export function renderMarkdown(root: Element): string {
  return blocksOf(root).join('\n\n');
}

function tagOf(node: Node): string {
  return node.nodeName.toLowerCase();
}

function blocksOf(parent: Element): string[] {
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
  const visit = (node: Node): void => {
    const tag = tagOf(node);
    if (node.nodeType === TEXT_NODE) inline += node.textContent?.replace(/\s+/g, ' ');
    else if (tag === 'br') inline += '\n';
    else if (BLOCK.has(tag)) {
      flush();
      for (const block of render(node as Element)) if (block) blocks.push(block);
    } else if (node.nodeType === ELEMENT_NODE) {
      // Without the mark, ten to the sixth would read as 106.
      if (tag === 'sup' && /\d$/.test(inline) && /^[-−+]?\d+$/.test(node.textContent ?? ''))
        inline += '^';
      node.childNodes.forEach(visit);
    }
  };
  parent.childNodes.forEach(visit);
  flush();
  return blocks;
}

function render(element: Element): string[] {
  const tag = tagOf(element);
  if (/^h[1-6]$/.test(tag)) {
    const text = blocksOf(element).join(' ').replace(/\s+/g, ' ');
    return [text && `${'#'.repeat(Number(tag[1]))} ${text}`];
  }
  if (tag === 'pre') return [code(element)];
  if (tag === 'ul' || tag === 'ol') return [list(element)];
  if (tag === 'table') return table(element);
  return blocksOf(element);
}

function code(element: Element): string {
  const raw = (node: Node): string => {
    if (node.nodeType === TEXT_NODE) return node.textContent ?? '';
    const text = [...node.childNodes].map(raw).join('');
    const endsLine = tagOf(node) === 'br' || BLOCK.has(tagOf(node));
    return endsLine && !text.endsWith('\n') ? `${text}\n` : text;
  };
  const text = raw(element).replace(/^\n+/, '').trimEnd();
  const classes = `${element.className} ${element.querySelector('code')?.className}`;
  const language = /\blang(?:uage)?-([\w+#-]+)/.exec(classes)?.[1] ?? '';
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return text && `${fence}${language}\n${text}\n${fence}`;
}

function list(element: Element): string {
  if (![...element.children].some((child) => tagOf(child) === 'li')) {
    return blocksOf(element).join('\n\n');
  }
  let number = Number.parseInt(element.getAttribute('start') ?? '', 10) || 1;
  const items = [...element.children].map((child) => {
    const text = render(child).join('\n');
    if (!text) return '';
    const bullet = tagOf(element) === 'ol' && tagOf(child) === 'li' ? `${number++}. ` : '- ';
    const marker = tagOf(child) === 'li' ? bullet : '  ';
    return marker + text.replace(/\n(?=.)/g, `\n${' '.repeat(marker.length)}`);
  });
  return items.filter(Boolean).join('\n');
}

function table(element: Element): string[] {
  const rows = [...element.querySelectorAll('tr')].map((row) => [...row.children]);
  const isLayout =
    rows.length < 2 ||
    rows.every((cells) => cells.length < 2) ||
    element.querySelector('table, pre, h1, h2, p + p + p');
  if (isLayout) return blocksOf(element);
  const caption = element.querySelector('caption');
  return [...(caption ? blocksOf(caption) : []), markdownTable(grid(rows))];
}

/** Keeps each value under its own column where cells span several columns or rows. */
function grid(rows: Element[][]): string[][] {
  const span = (cell: Element, name: string): number =>
    Math.min(Math.max(Number.parseInt(cell.getAttribute(name) ?? '', 10) || 1, 1), 50);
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
