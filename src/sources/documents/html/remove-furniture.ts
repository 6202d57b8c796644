import { contains, type HtmlElement, measureText, removeWhere, textOf } from './html-tree.ts';

const FURNITURE_TAG = /^(?:nav|footer|aside|dialog|figcaption)$/;
const FURNITURE_ROLE =
  /^(?:navigation|banner|contentinfo|complementary|search|menu|menubar|toolbar|(?:alert)?dialog)$/;
/** Words that sites commonly use in the class names of what surrounds an article. */
const FURNITURE_NAME = new RegExp(
  `\\b(?:${[
    'nav|navbar|navbox|navigation|menu|sidebar|footer|breadcrumbs?|pagination|toc',
    'share|sharing|newsletter|subscribe|subscription|signup|cookies?|consent|popup|modal',
    'ads?|advert|advertisement|promo|sponsored|related|recommended|trending|popular|read more',
    'byline|author|bio|timestamp|date|meta|tags|caption|credits?',
    'sr only|visually ?hidden|screen reader|skip link|editsection',
  ].join('|')})\\b`,
);
/** Classes that tell an element's state or subject, and not what it is. */
const DESCRIPTIVE_CLASS = /(?:^|\s)(?:has|with|no|is|tag|category)[-_]\S*/g;
const COMMENTS_NAME = /\b(?:comments|comment ?list)\b/;
const NOTE_NAME = /\b(?:note|footnotes?|tip|warning|caution|danger|admonition|callout)\b/;
const PERMALINK = /^[#¶§🔗\u200b\p{Co}]?$/u;
/** A name can mislead ("content-and-sidebar"), so whatever holds this share of the text stays. */
const MAX_SHARE = 0.4;
const SHORT_LENGTH = 200;

/** Removes menus, adverts, comments and the like, by tag, role and conventional class names. */
export function removeFurniture(body: HtmlElement, headline: HtmlElement | undefined): void {
  const measure = measureText(body);
  let { prose } = measure(body);
  const holdsContent = (element: HtmlElement): boolean =>
    contains(
      element,
      (inner) => isMain(inner) || (inner === headline && measure(element).prose > 0),
    );

  // Comments go first, since they can outweigh the article. On a forum they are all that there is.
  removeWhere(body, (element, parent, index) => {
    if (!/comment/i.test(`${element.attributes.class} ${element.attributes.id}`)) return false;
    if (!COMMENTS_NAME.test(namesOf(element)) || isPartOfText(element, parent, index)) return false;
    const rest = prose - measure(element).prose;
    if (holdsContent(element) || (rest < SHORT_LENGTH && rest < prose)) return false;
    prose = rest;
    return true;
  });

  removeWhere(body, (element, parent, index) => {
    if (isDecoration(element, parent)) return true;
    if (!isFurniture(element) || isPartOfText(element, parent, index) || holdsContent(element))
      return false;
    const own = measure(element);
    const { plain } = measure(body);
    if (FURNITURE_TAG.test(element.tag) && own.prose < SHORT_LENGTH && own.plain < plain)
      return true;
    return prose > 0 ? own.prose <= prose * MAX_SHARE : own.plain <= plain * MAX_SHARE;
  });
}

/** Paragraphs such as "Read more: " followed only by the linked headline of another article. */
export function removeTeasers(article: HtmlElement): void {
  const measure = measureText(article);
  removeWhere(article, (element) => {
    const { plain, linked } = measure(element);
    if (element.tag !== 'p' || plain > 20 || linked < 30) return false;
    return /^[\p{L}' ]{3,18}: (?!https?:)/u.test(textOf(element));
  });
}

function isMain({ tag, attributes }: HtmlElement): boolean {
  return tag === 'main' || attributes.role === 'main' || attributes.itemprop === 'articleBody';
}

/** The words of an element's class and id, in lower case. */
function namesOf(element: HtmlElement): string {
  const { class: classes = '', id = '' } = element.attributes;
  if (!classes && !id) return '';
  // In documentation, the id of a section or a term is its subject, such as "cookies".
  const isSubject =
    element.tag === 'dt' ||
    (element.tag === 'section' &&
      id &&
      contains(element, ({ tag }) => /^(?:code|dl|table)$/.test(tag)));
  return `${classes.replace(DESCRIPTIVE_CLASS, '')} ${isSubject ? '' : id}`
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^a-z]+/g, ' ');
}

/** Link signs after headings, footnote marks, line numbers beside code, and most buttons. */
function isDecoration(element: HtmlElement, parent: HtmlElement): boolean {
  const { href, class: classes = '' } = element.attributes;
  if (href?.includes('#')) return PERMALINK.test(textOf(element));
  if (element.tag === 'sup') {
    return contains(element, ({ attributes }) => attributes.href?.startsWith('#') ?? false);
  }
  if (element.tag === 'button') return !/^(?:h[1-6]|p|dt|summary|th)$/.test(parent.tag);
  return /\b(?:linenos|gutter)\b/.test(classes) && /^[\d\s]+$/.test(textOf(element));
}

function isFurniture(element: HtmlElement): boolean {
  const { role = '' } = element.attributes;
  if (element.tag === 'aside') return !NOTE_NAME.test(`${role} ${namesOf(element)}`);
  if (FURNITURE_TAG.test(element.tag) || FURNITURE_ROLE.test(role)) return true;
  if (isMain(element) || /^(?:h[1-6]|pre|code)$/.test(element.tag)) return false;
  return FURNITURE_NAME.test(namesOf(element)) && !contains(element, ({ tag }) => tag === 'pre');
}

/** A value in a table, or words within a sentence, may be called "date" or "author" and yet belong. */
function isPartOfText(element: HtmlElement, parent: HtmlElement, index: number): boolean {
  const isInline = /^(?:a|span|time|em|strong|b|i)$/.test(element.tag);
  if (/^(?:td|th)$/.test(isInline ? parent.tag : element.tag)) {
    return !contains(element, ({ tag }) => tag === 'ul' || tag === 'br');
  }
  const neighbours = [parent.children[index - 1], parent.children[index + 1]];
  return isInline && neighbours.some((node) => typeof node === 'string' && node.trim().length > 3);
}
