/** A page as plain objects, which are several times cheaper to build and walk than a DOM. */
export interface HtmlElement {
  tag: string;
  attributes: Record<string, string | undefined>;
  children: HtmlNode[];
}

export type HtmlNode = HtmlElement | string;

export interface Measure {
  /** Characters outside links. */
  plain: number;
  /** Those of them that stand in long stretches, as sentences do and labels do not. */
  prose: number;
  linked: number;
}

const MIN_PROSE_LENGTH = 60;
const NOTHING: Measure = { plain: 0, prose: 0, linked: 0 };

export function childElements(parent: HtmlElement): HtmlElement[] {
  return parent.children.filter((child) => typeof child !== 'string');
}

/** The descendants whose tag is one of `tags`, in document order. */
export function findAll(root: HtmlElement, ...tags: string[]): HtmlElement[] {
  const found: HtmlElement[] = [];
  const visit = (node: HtmlNode): void => {
    if (typeof node === 'string') return;
    if (tags.includes(node.tag)) found.push(node);
    node.children.forEach(visit);
  };
  root.children.forEach(visit);
  return found;
}

export function contains(root: HtmlElement, wanted: (element: HtmlElement) => boolean): boolean {
  return root.children.some(
    (child) => typeof child !== 'string' && (wanted(child) || contains(child, wanted)),
  );
}

type Verdict = (element: HtmlElement, parent: HtmlElement, index: number) => boolean;

/** Removes from the top down. Code is left as it is. */
export function removeWhere(parent: HtmlElement, unwanted: Verdict): void {
  parent.children = parent.children.filter((child, index) => {
    if (typeof child === 'string') return true;
    if (unwanted(child, parent, index)) return false;
    if (child.tag !== 'pre' && child.tag !== 'code') removeWhere(child, unwanted);
    return true;
  });
}

export function textOf(node: HtmlNode): string {
  const raw = (part: HtmlNode): string => {
    if (typeof part === 'string') return part;
    return part.tag === 'br' ? ' ' : part.children.map(raw).join('');
  };
  return raw(node).replace(/\s+/g, ' ').trim();
}

/** Measures `root` and everything in it in one pass, and gives a way to look an element up. */
export function measureText(root: HtmlElement): (element: HtmlElement) => Measure {
  const measures = new Map<HtmlElement, Measure>();
  const visit = (element: HtmlElement): Measure => {
    let own = 0;
    let { plain, prose, linked } = NOTHING;
    for (const child of element.children) {
      if (typeof child === 'string') {
        own += child.trim().length;
        continue;
      }
      const inner = visit(child);
      plain += inner.plain;
      prose += inner.prose;
      linked += inner.linked;
    }
    const measure =
      element.tag === 'a' && element.attributes.href
        ? { plain: 0, prose: 0, linked: linked + plain + own }
        : { plain: plain + own, prose: prose + (own >= MIN_PROSE_LENGTH ? own : 0), linked };
    measures.set(element, measure);
    return measure;
  };
  visit(root);
  return (element) => measures.get(element) ?? NOTHING;
}
