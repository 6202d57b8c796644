import { Readability } from '@mozilla/readability';
import type { DocumentText } from '../document.ts';
import { buildPage, type Page } from './build-page.ts';
import { measureText, textOf } from './measures.ts';
import { removeFurniture } from './remove-furniture.ts';
import { renderMarkdown } from './render-markdown.ts';

/** With less text than this there is nothing to choose between. */
const TINY_LENGTH = 300;
/** Readability would take many seconds on more. */
const MAX_SCORED_ELEMENTS = 20_000;

/** A page's title and its main text as light Markdown. */
export function readHtml(html: string): DocumentText {
  const visible = readPage(buildPage(html));
  if (visible.text.length >= TINY_LENGTH || !/noscript|hidden|none/i.test(html)) return visible;
  const revealed = readPage(buildPage(html, true));
  return revealed.text.length > 3 * TINY_LENGTH ? revealed : visible;
}

function readPage(page: Page): DocumentText {
  const { body } = page.document;
  const stated = [page.meta.get('og:title') ?? '', page.title].filter(Boolean);
  const headings = [...body.querySelectorAll('h1')];
  const headline = headlineOf(headings, stated);
  const cleanHeading = (heading?: Element): string =>
    heading ? textOf(heading).replace(/\s*[#¶]$/, '') : '';
  const title = cleanHeading(headline) || stated[0] || cleanHeading(headings[0]);
  removeFurniture(body, headline);
  if (textOf(body) !== title) headline?.remove();
  return { title, text: mainText(page.document) };
}

/** The heading that repeats the title, without the site's name that titles often carry. */
function headlineOf(headings: Element[], titles: string[]): Element | undefined {
  const letters = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
  return headings.slice(0, 10).find((heading) => {
    const words = letters(textOf(heading));
    return titles
      .map(letters)
      .some((title) => words.length > title.length * 0.4 && title.includes(words));
  });
}

function mainText(document: Document): string {
  const region = mainRegion(document.body);
  const whole = renderMarkdown(region);
  const isPlain = !region.querySelector('div, section, article, header, form, table, li a');
  if (isPlain || whole.length < TINY_LENGTH || isReference(region)) return whole;
  if (document.querySelectorAll('*').length > MAX_SCORED_ELEMENTS) return whole;

  protectStructure(document);
  const article = new Readability(document, {
    keepClasses: true,
    charThreshold: 250,
    serializer: (node) => node as Element,
  }).parse()?.content;
  if (!article) return whole;
  removeTeasers(article);
  return renderMarkdown(article) || whole;
}

/** The innermost element that still holds nearly all of the text outside links. */
function mainRegion(body: Element): Element {
  const measure = measureText(body);
  const total = measure(body).plain;
  let region = body;
  for (;;) {
    const inner = [...region.children].find((child) => {
      const isLandmark = child.matches('main, article, [role=main]');
      const { plain } = measure(child);
      if (isLandmark) return plain > total * 0.7;
      // Of a page with no landmark, only wrappers are passed: what is beside them may be its start.
      return (
        (plain > total * 0.7 && child.querySelector('main, article, [role=main]') !== null) ||
        (plain >= total * 0.99 && child.localName === 'div')
      );
    });
    if (!inner) return region;
    region = inner;
  }
}

/**
 * Documentation and data pages are kept whole. Readability looks for one run of prose, and would
 * drop their short sections, code samples and tables.
 */
function isReference(region: Element): boolean {
  const measure = measureText(region);
  const { plain, linked } = measure(region);
  if (region.querySelectorAll('pre').length >= 2 || region.querySelectorAll('code').length >= 10)
    return true;
  const data = [...region.querySelectorAll('pre, dl, table')].filter(
    (element) =>
      element.localName !== 'table' ||
      (element.querySelector('th') && !element.querySelector('table')),
  );
  return (
    plain > linked && data.reduce((sum, element) => sum + measure(element).plain, 0) > plain / 4
  );
}

/** Readability drops every `<aside>`, and would judge a heading by an id such as "related-work". */
function protectStructure(document: Document): void {
  for (const element of document.querySelectorAll('h2, h3, h4, h5, h6, pre *')) {
    element.removeAttribute('id');
    if (element.localName !== 'code') element.removeAttribute('class');
  }
  for (const aside of document.querySelectorAll('aside')) {
    const note = document.createElement('blockquote');
    note.append(...aside.childNodes);
    aside.replaceWith(note);
  }
}

/** Paragraphs such as "Read more: " followed only by the linked headline of another article. */
function removeTeasers(article: Element): void {
  const measure = measureText(article);
  for (const paragraph of article.querySelectorAll('p')) {
    const { plain, linked } = measure(paragraph);
    if (plain < 20 && linked > 30 && /^[\p{L}' ]{3,18}: (?!https?:)/u.test(textOf(paragraph)))
      paragraph.remove();
  }
}
