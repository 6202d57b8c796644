import { createRequire } from 'node:module';
import { Readability } from '@mozilla/readability';
import { type HtmlElement, type HtmlNode, textOf } from './html-tree.ts';

/** Readability's own small DOM, which reads well-formed XHTML only. It comes without types. */
const XhtmlParser: new () => { parse(xhtml: string): Document } = createRequire(import.meta.url)(
  '@mozilla/readability/JSDOMParser.js',
);

const ATTRIBUTES = ['class', 'id', 'role', 'href', 'colspan', 'rowspan', 'start', 'aria-hidden'];
const TEXT_NODE = 3;

/** The part of a page that Readability takes for its article. */
export function findArticle(body: HtmlElement): HtmlElement | undefined {
  const document = new XhtmlParser().parse(`<html><head></head>${toXhtml(body)}</html>`);
  const options = { keepClasses: true, charThreshold: 250, serializer: fromDom };
  const article = new Readability(document, options).parse()?.content;
  return article && typeof article !== 'string' && textOf(article) ? article : undefined;
}

function escapeXml(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function toXhtml(node: HtmlNode, inCode = false): string {
  if (typeof node === 'string') return escapeXml(node);
  // Readability drops every aside, though those that are left by now are notes.
  const tag =
    node.tag === 'aside' ? 'blockquote' : /^[a-z][a-z\d]*$/.test(node.tag) ? node.tag : 'x-element';
  // It would also judge a heading by an id such as "related-work", and code by its highlighting.
  const anonymous = /^h[1-6]$/.test(tag) || (inCode && tag !== 'code');
  const attributes = (anonymous ? [] : ATTRIBUTES).map((name) => {
    const value = node.attributes[name];
    return value ? ` ${name}="${escapeXml(value)}"` : '';
  });
  const content = node.children.map((child) => toXhtml(child, inCode || tag === 'pre'));
  return `<${tag}${attributes.join('')}>${content.join('')}</${tag}>`;
}

function fromDom(node: Node): HtmlNode {
  if (node.nodeType === TEXT_NODE) return node.textContent ?? '';
  const { tagName, attributes, childNodes } = node as Element;
  return {
    tag: tagName.toLowerCase(),
    attributes: Object.fromEntries(Array.from(attributes, ({ name, value }) => [name, value])),
    children: Array.from(childNodes, fromDom),
  };
}
