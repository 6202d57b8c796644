export function textOf(node: Node): string {
  return node.textContent?.replace(/\s+/g, ' ').trim() ?? '';
}

export interface Measure {
  /** Characters outside links. */
  plain: number;
  /** Those of them that stand in long stretches, as sentences do and labels do not. */
  prose: number;
  linked: number;
}

const MIN_PROSE_LENGTH = 60;
const NOTHING: Measure = { plain: 0, prose: 0, linked: 0 };

/** Measures `root` and everything in it in one pass, and gives a way to look an element up. */
export function measureText(root: Element): (element: Element) => Measure {
  const measures = new Map<Element, Measure>();
  const visit = (element: Element): Measure => {
    let own = 0;
    let { plain, prose, linked } = NOTHING;
    for (let node = element.firstChild; node; node = node.nextSibling) {
      if (node.nodeType === node.ELEMENT_NODE) {
        const inner = visit(node as Element);
        plain += inner.plain;
        prose += inner.prose;
        linked += inner.linked;
      } else own += node.textContent?.trim().length ?? 0;
    }
    const measure =
      element.localName === 'a' && element.hasAttribute('href')
        ? { ...NOTHING, linked: linked + plain + own }
        : { plain: plain + own, prose: prose + (own >= MIN_PROSE_LENGTH ? own : 0), linked };
    measures.set(element, measure);
    return measure;
  };
  visit(root);
  return (element) => measures.get(element) ?? NOTHING;
}
