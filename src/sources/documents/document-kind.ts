import { type DocumentKind, type TextKind, UnreadableError } from './document.ts';

const EXTENSIONS = new Map<string, DocumentKind>([
  ['html', 'html'],
  ['htm', 'html'],
  ['xhtml', 'html'],
  ['pdf', 'pdf'],
  ['docx', 'docx'],
  ['csv', 'csv'],
  ['tsv', 'csv'],
  ['json', 'json'],
  ['md', 'markdown'],
  ['markdown', 'markdown'],
  ['mdx', 'markdown'],
  ['txt', 'text'],
  ['text', 'text'],
  ['rst', 'text'],
  ['adoc', 'text'],
]);

const MEDIA_TYPES: [RegExp, DocumentKind][] = [
  [/^(?:text\/html|application\/xhtml\+xml)/, 'html'],
  [/^application\/(?:x-)?pdf/, 'pdf'],
  [/^application\/vnd\.openxmlformats-officedocument\.wordprocessingml/, 'docx'],
  [/^text\/(?:csv|tab-separated-values)/, 'csv'],
  [/^[^;]*[/+]json\s*(?:;|$)/, 'json'],
  [/^text\/(?:x-)?markdown/, 'markdown'],
];

const HTML_START = /^(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html|head|body)[\s>]/i;

export const READABLE_KINDS = 'HTML, PDF, DOCX, CSV, Markdown, JSON and plain text';

/** The last part of a path or a URL. */
export function fileNameOf(name: string): string {
  if (!/^(?:https?|file):\/\//i.test(name) || !URL.canParse(name)) {
    return name.split(/[/\\]/).at(-1) ?? name;
  }
  const { pathname, hostname } = new URL(name);
  const last = pathname.split('/').findLast(Boolean) ?? hostname;
  try {
    return decodeURIComponent(last);
  } catch {
    return last;
  }
}

export function kindOfName(name: string): DocumentKind | undefined {
  return EXTENSIONS.get(/\.(\w+)$/.exec(fileNameOf(name))?.[1]?.toLowerCase() ?? '');
}

/** What the server said, else the extension. Raw files of any kind are served as `text/plain`. */
export function declaredKind(name: string, contentType = ''): DocumentKind | undefined {
  const type = contentType.trim().toLowerCase();
  return MEDIA_TYPES.find(([pattern]) => pattern.test(type))?.[1] ?? kindOfName(name);
}

/** A binary format by its signature, which wins over any name or header. */
export function binaryKind(bytes: Buffer, declared?: DocumentKind): 'pdf' | 'docx' | undefined {
  const start = bytes.toString('latin1', 0, 1024);
  if (declared === 'pdf' ? start.includes('%PDF-') : /^\s*%PDF-\d/.test(start)) return 'pdf';
  if (start.startsWith('PK\x03\x04')) return 'docx';
  if (start.startsWith('\xd0\xcf\x11\xe0')) {
    throw new UnreadableError(
      'it is a password-protected or old-format Office file. Save it as DOCX or CSV without a password.',
    );
  }
  return undefined;
}

/** The kind of a document that turned out to be text. */
export function textKind(text: string, declared?: DocumentKind): TextKind {
  if (declared === 'pdf' || declared === 'docx') {
    throw new UnreadableError(
      `it is damaged or is not a ${declared.toUpperCase()} file. Download or export it again.`,
    );
  }
  return declared ?? (HTML_START.test(text.slice(0, 1024).trimStart()) ? 'html' : 'text');
}
