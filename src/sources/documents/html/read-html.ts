import { Readability } from '@mozilla/readability';
import { parseHTML } from 'linkedom';
import type { DocumentText } from '../document.ts';
import { renderMarkdown } from './render-markdown.ts';

export function readHtml(html: string): DocumentText {
  const parse = (): Document => {
    const { document } = parseHTML(
      /<body/i.test(html) ? html : `<html><body>${html}</body></html>`,
    );
    for (const element of document.querySelectorAll('script, style, svg, template'))
      element.remove();
    return document;
  };
  const article = new Readability(parse(), { serializer: (node) => node as Element }).parse();
  return { title: article?.title ?? '', text: renderMarkdown(article?.content ?? parse().body) };
}
