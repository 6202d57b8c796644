import { measureText, textOf } from './measures.ts';

const FURNITURE_TAG = /^(?:nav|footer|aside|dialog|button|figcaption)$/;
const FURNITURE_ROLE =
  /^(?:navigation|banner|contentinfo|complementary|search|menu|menubar|toolbar|(?:alert)?dialog)$/;
/** Words that sites commonly use in the class names of what surrounds an article. */
const FURNITURE_NAME = new RegExp(
  `\\b(?:${[
    'nav|navbar|navbox|navigation|menu|sidebar|footer|breadcrumbs?|pagination|toc',
    'share|sharing|newsletter|subscribe|subscription|signup|cookies?|consent|popup|modal',
    'ads?|advert|advertisement|promo|sponsored|related|recommended|trending|popular|read more',
    'byline|author|bio|timestamp|date|meta|tags|caption|credits?',
    'sr only|visually ?hidden|screen reader|skip link|editsection|linenos|gutter',
  ].join('|')})\\b`,
);
/** Classes that tell an element's state or subject, and not what it is. */
const DESCRIPTIVE_CLASS = /(?:^|\s)(?:has|with|no|is|tag|category)[-_]\S*/g;
const COMMENTS_NAME = /\b(?:comments|comment ?list)\b/;
const NOTE_NAME = /\b(?:note|footnotes?|tip|warning|caution|danger|admonition|callout)\b/;
const HEADING = /^h[1-6]$/;
const PERMALINK = /^[#¶§🔗\u200b\p{Co}]?$/u;
/** A name can mislead ("content-and-sidebar"), so whatever holds this share of the prose stays. */
const MAX_PROSE_SHARE = 0.4;

/** Removes menus, adverts, comments and the like, by tag, role and conventional class names. */
export function removeFurniture(body: Element, headline: Element | undefined): void {
  const measure = measureText(body);
  let prose = measure(body).prose;
  const holdsContent = (element: Element): boolean =>
    Boolean(headline && element.contains(headline) && measure(element).prose > 0) ||
    element.querySelector('main, [itemprop=articleBody]') !== null;

  // Comments go first, since they can outweigh the article.
  removeWhere(body, (element) => {
    if (!COMMENTS_NAME.test(namesOf(element)) || isInline(element) || holdsContent(element))
      return false;
    const isThePage = prose - measure(element).prose < 200 && measure(element).prose > 0;
    if (!isThePage) prose -= measure(element).prose;
    return !isThePage;
  });
  removeWhere(body, (element) => {
    if (!isFurniture(element) || holdsContent(element)) return false;
    const own = measure(element);
    if (prose > 0)
      return (
        own.prose <= prose * MAX_PROSE_SHARE ||
        element.localName === 'nav' ||
        (/^(?:footer|aside)$/.test(element.localName) &&
          own.prose < 300 &&
          own.plain < measure(body).plain)
      );
    return (
      own.plain <= measure(body).plain * MAX_PROSE_SHARE || FURNITURE_TAG.test(element.localName)
    );
  });
}

function removeWhere(parent: Element, unwanted: (element: Element) => boolean): void {
  for (let element = parent.firstElementChild; element; ) {
    const next = element.nextElementSibling;
    if (unwanted(element)) element.remove();
    else if (element.localName !== 'pre' && element.localName !== 'code')
      removeWhere(element, unwanted);
    element = next;
  }
}

/** The words of an element's class and id, in lower case. */
function namesOf(element: Element): string {
  const classes = element.getAttribute('class')?.replace(DESCRIPTIVE_CLASS, '') ?? '';
  const id = element.getAttribute('id') ?? '';
  if (!classes && !id) return '';
  // In documentation, the id of a section or a term is its subject, such as "cookies".
  const subject =
    /^(?:h[1-6]|dt)$/.test(element.localName) ||
    (element.localName === 'section' && element.querySelector('pre, dl, table'));
  return `${classes} ${subject ? '' : id}`
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^a-z]+/g, ' ');
}

function isFurniture(element: Element): boolean {
  const tag = element.localName;
  const role = element.getAttribute('role') ?? '';
  if (tag === 'a' && element.getAttribute('href')?.includes('#') && PERMALINK.test(textOf(element)))
    return true;
  if (tag === 'aside' && NOTE_NAME.test(`${role} ${namesOf(element)}`)) return false;
  if (tag === 'button')
    return !HEADING.test(element.parentElement?.localName ?? '') && !isInline(element);
  if (FURNITURE_TAG.test(tag) || FURNITURE_ROLE.test(role)) return true;
  const names = namesOf(element);
  if (!FURNITURE_NAME.test(names) || HEADING.test(tag) || /^(?:main|pre|code)$/.test(tag))
    return false;
  if (/\b(?:linenos|gutter)\b/.test(names) && /^[\d\s]*$/.test(textOf(element))) return true;
  const isData =
    /^(?:td|th|tr)$/.test(tag) ||
    (/^(?:td|th)$/.test(element.parentElement?.localName ?? '') && !element.querySelector('a'));
  return !isData && !isInline(element) && !element.querySelector('pre');
}

/** Whether it is a part of a sentence. */
function isInline(element: Element): boolean {
  if (!/^(?:a|span|time|em|strong|b|i|button)$/.test(element.localName)) return false;
  return [element.previousSibling, element.nextSibling].some(
    (node) => node?.nodeType === element.TEXT_NODE && textOf(node).length > 15,
  );
}
