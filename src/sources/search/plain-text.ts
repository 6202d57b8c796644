import { DomUtils, parseDocument } from 'htmlparser2';

/** A snippet without its highlighting tags and entities. Other angle brackets are part of the text. */
export function plainText(html: string): string {
  const untagged = html.replace(/<\/?(?:strong|b|em|span)(?:\s[^<>]*)?>/g, '');
  return DomUtils.textContent(parseDocument(untagged.replaceAll('<', '&lt;')));
}
