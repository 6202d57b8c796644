import { Parser } from 'htmlparser2';
import { UnreadableError } from '../document.ts';
import type { HtmlElement } from './html-tree.ts';

/** Deeper elements are flattened, since extraction slows down with the square of the depth. */
const MAX_DEPTH = 100;
const MAX_NESTING = 20_000;
const NO_TEXT = new Set(
  `script style template svg canvas iframe object audio video select textarea noframes title
  annotation annotation-xml rt rp`.split(/\s+/),
);
const TRANSPARENT = new Set(['html', 'head', 'body', 'meta', 'link', 'base', 'noscript']);
const HIDING_STYLE = /(?:^|;)\s*(?:display\s*:\s*none|visibility\s*:\s*hidden)/i;

export interface Page {
  body: HtmlElement;
  /** What `og:title` and `<title>` say, if anything. */
  titles: string[];
  /** Whether hidden content was left out. */
  hidesContent: boolean;
}

/**
 * What a reader could see of a page, whatever tags its source leaves out. `reveal` keeps hidden and
 * `<noscript>` content, for pages that show nothing until a script has run.
 */
export function parsePage(html: string, reveal: boolean): Page {
  const body: HtmlElement = { tag: 'body', attributes: {}, children: [] };
  /** For each open tag, the element that takes its content, or null if that is dropped. */
  const open: (HtmlElement | null)[] = [body];
  let hidesContent = false;
  let sharedTitle = '';
  let title = '';
  let text = '';

  function flush(): void {
    if (text) open.at(-1)?.children.push(text);
    text = '';
  }

  function enter(tag: string, attributes: Record<string, string>): HtmlElement | null {
    const parent = open.at(-1);
    if (attributes.property === 'og:title') sharedTitle ||= attributes.content?.trim() ?? '';
    if (!parent || NO_TEXT.has(tag)) return null;
    if (!reveal && isHidden(tag, attributes)) {
      hidesContent = true;
      return null;
    }
    if (TRANSPARENT.has(tag)) return parent;
    if (open.length > MAX_DEPTH) {
      if (/^(?:p|div|li|td|br|h\d)$/.test(tag)) text = ' ';
      return parent;
    }
    const element = { tag, attributes, children: [] };
    parent.children.push(element);
    return element;
  }

  new Parser({
    onopentag(tag, attributes) {
      if (open.length > MAX_NESTING) {
        throw new UnreadableError(`its HTML is nested over ${MAX_NESTING} levels deep.`);
      }
      flush();
      open.push(enter(tag, attributes));
    },
    ontext(piece) {
      text += piece;
    },
    onclosetag(tag) {
      // A drawing has titles too, inside an element that is dropped.
      if (tag === 'title' && open.at(-2)) title ||= text.trim();
      flush();
      if (open.length > 1) open.pop();
    },
    onend: flush,
  }).end(html);
  return { body, titles: [sharedTitle, title].filter(Boolean), hidesContent };
}

function isHidden(tag: string, { hidden, style }: Record<string, string>): boolean {
  if (tag === 'html' || tag === 'body') return false;
  if (hidden !== undefined && hidden !== 'until-found') return true;
  return tag === 'noscript' || (style !== undefined && HIDING_STYLE.test(style));
}
