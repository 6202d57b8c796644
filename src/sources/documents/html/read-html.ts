import type { DocumentText } from '../document.ts';
import { findArticle } from './find-article.ts';
import {
  childElements,
  contains,
  findAll,
  type HtmlElement,
  measureText,
  removeWhere,
  textOf,
} from './html-tree.ts';
import { type Page, parsePage } from './parse-page.ts';
import { removeFurniture, removeTeasers } from './remove-furniture.ts';
import { renderMarkdown } from './render-markdown.ts';

/** With less text than this there is nothing to choose between. */
const TINY_LENGTH = 300;
/** Readability would take many seconds on more. */
const MAX_CONTAINERS = 5000;
const CONTAINERS = ['div', 'section', 'article', 'header', 'form', 'td'];

/** A page's title and its main text as light Markdown. */
export function readHtml(html: string): DocumentText {
  const page = parsePage(html, false);
  const visible = readPage(page);
  if (visible.text.length >= TINY_LENGTH || !page.hidesContent) return visible;
  const revealed = readPage(parsePage(html, true));
  return revealed.text.length > 3 * TINY_LENGTH ? revealed : visible;
}

function readPage({ body, titles }: Page): DocumentText {
  const headings = findAll(body, 'h1').slice(0, 10);
  const [headline] = headings
    .filter((heading) => titles.some((title) => repeats(heading, title)))
    .sort((a, b) => textOf(b).length - textOf(a).length);
  removeFurniture(body, headline);
  const title = textOf(headline ?? '') || textOf(titles[0] ?? headings[0] ?? '');
  if (textOf(body) !== title) removeWhere(body, (element) => element === headline);
  return { title, text: renderMarkdown(mainContent(body)) };
}

/** Whether a heading is the title without the site's name, and not the site's name alone. */
function repeats(heading: HtmlElement, title: string): boolean {
  const letters = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
  const [part, whole] = [letters(textOf(heading)), letters(title)];
  if (part.length < 3) return part === whole;
  return whole.startsWith(part) || (whole.includes(part) && part.length > whole.length * 0.8);
}

function mainContent(body: HtmlElement): HtmlElement {
  const region = mainRegion(body);
  const { plain, linked } = measureText(region)(region);
  if (plain + linked < TINY_LENGTH || isReference(region)) return region;
  const isSimple = findAll(region, ...CONTAINERS).length === 0 && linked < plain / 4;
  const isHuge = findAll(body, ...CONTAINERS).length > MAX_CONTAINERS;
  const article = isSimple || isHuge ? region : (findArticle(body) ?? region);
  removeTeasers(article);
  return article;
}

function isLandmark({ tag, attributes }: HtmlElement): boolean {
  return tag === 'main' || tag === 'article' || attributes.role === 'main';
}

/** The innermost landmark or wrapper that holds the bulk of the text outside links. */
function mainRegion(body: HtmlElement): HtmlElement {
  const measure = measureText(body);
  const holdsBulk = (element: HtmlElement): boolean => {
    const share = measure(element).plain / measure(body).plain;
    if (share >= 0.99 && element.tag === 'div') return true;
    return share > 0.7 && (isLandmark(element) || contains(element, isLandmark));
  };
  const narrow = (region: HtmlElement): HtmlElement => {
    const inner = childElements(region).find(holdsBulk);
    return inner ? narrow(inner) : region;
  };
  return narrow(body);
}

/**
 * Documentation and data pages are kept whole. Readability looks for one run of prose, and would
 * drop their short sections, code samples and tables.
 */
function isReference(region: HtmlElement): boolean {
  if (findAll(region, 'pre').length >= 2 || findAll(region, 'code').length >= 10) return true;
  const measure = measureText(region);
  const { plain, linked } = measure(region);
  const tables = findAll(region, 'table').filter(
    (table) => findAll(table, 'th').length > 0 && findAll(table, 'table').length === 0,
  );
  const data = [...findAll(region, 'pre', 'dl'), ...tables];
  return (
    plain > linked && data.reduce((sum, element) => sum + measure(element).plain, 0) > plain / 4
  );
}
