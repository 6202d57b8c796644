import { Parser } from 'htmlparser2';
import { parseHTML } from 'linkedom';
import { UnreadableError } from '../document.ts';

/** Deeper elements are flattened, since extraction slows down with the square of the depth. */
const MAX_DEPTH = 100;
const MAX_NESTING = 20_000;
const NO_TEXT = new Set(
  'script style template svg canvas iframe object audio video select textarea noframes title annotation-xml rt rp'.split(
    ' ',
  ),
);
const STRUCTURE = new Set(['html', 'head', 'body', 'meta', 'link', 'base']);
const ATTRIBUTES = [
  'class',
  'id',
  'role',
  'href',
  'itemprop',
  'rel',
  'colspan',
  'rowspan',
  'start',
  'aria-hidden',
  'aria-modal',
];
const HIDING_STYLE = /(?:^|;)\s*(?:display\s*:\s*none|visibility\s*:\s*hidden)/i;

export interface Page {
  document: Document;
  /** What `<title>` says. */
  title: string;
  /** Meta tags by name or property. */
  meta: Map<string, string>;
}

/**
 * A well-formed document that holds only what a reader could see, whatever tags the source leaves
 * out. `lenient` keeps hidden and `<noscript>` content, for pages that a script would reveal.
 */
export function buildPage(html: string, lenient = false): Page {
  const { document } = parseHTML('<html><head></head><body></body></html>');
  const page: Page = { document, title: '', meta: new Map() };
  /** For each open tag, the element that takes its content, or null if that is dropped. */
  const open: (Element | null)[] = [document.body];
  let text = '';
  const flush = (): void => {
    if (text) open.at(-1)?.append(text);
    text = '';
  };

  function enter(name: string, attributes: Record<string, string>): Element | null {
    const parent = open.at(-1);
    const key = name === 'meta' && (attributes.property ?? attributes.name)?.toLowerCase();
    if (key && attributes.content && !page.meta.has(key)) page.meta.set(key, attributes.content);
    if (!parent || NO_TEXT.has(name)) return null;
    if (STRUCTURE.has(name)) return parent;
    const hidden =
      attributes.hidden === '' ||
      attributes.hidden === 'hidden' ||
      HIDING_STYLE.test(attributes.style ?? '');
    if (!lenient && (hidden || name === 'noscript')) return null;
    if (name === 'annotation') return null;
    if (open.length > MAX_DEPTH) {
      text += /^(?:p|div|li|td|br|h\d)$/.test(name) ? ' ' : '';
      return parent;
    }
    const element = document.createElement(/^[a-z][\w-]*$/.test(name) ? name : 'span');
    for (const attribute of ATTRIBUTES) {
      if (attributes[attribute]) element.setAttribute(attribute, attributes[attribute]);
    }
    return parent.appendChild(element);
  }

  new Parser({
    onopentag(name, attributes) {
      if (open.length > MAX_NESTING)
        throw new UnreadableError(`its HTML is nested over ${MAX_NESTING} levels deep.`);
      flush();
      open.push(enter(name, attributes));
    },
    ontext(piece) {
      text += piece;
    },
    onclosetag(name) {
      // A drawing has titles too, inside an element that is dropped.
      if (name === 'title' && open.at(-2)) page.title ||= text.replace(/\s+/g, ' ').trim();
      flush();
      open.pop();
    },
    onend: flush,
  }).end(html);
  return page;
}
